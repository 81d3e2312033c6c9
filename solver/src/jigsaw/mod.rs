//! A window's triangles as pieces that must fit together, and the search among them.
//!
//! If a threshold has a witness, it has a *leanest* one: that whose edges, listed from
//! the longest down, are the shortest. So it is enough to look for that one. No small
//! polygon in it can be refilled with shorter diagonals that are still long enough, which
//! most pairs of adjacent triangles would allow.
//!
//! ```text
//!        c               abc and bad do not fit, since cd is shorter than ab. They would
//!     /  :  \            if cd were too short to be used. A piece with no fitting
//!   a ---:--- b          neighbour on some side goes, and may take others with it.
//!     \  :  /
//!        d
//! ```
//!
//! More pieces fit at a higher threshold. So they are fitted for a *horizon* somewhat
//! above the threshold at hand, and what is found then holds all the way up to there.

mod assembly;
#[cfg(test)]
mod building_tests;
mod cases;
mod climbing;
mod dive;
mod fit;
mod hinges;
mod linking;
mod pentagons;
mod removal;
mod search;
mod sieve;
mod sifting;
mod star;
mod supposing;
mod sweep;
#[cfg(test)]
mod tests;

use melt_geometry::Triangle;

pub(crate) use fit::Fit;
pub(crate) use search::{Ending, Search};
use star::Star;

/// A triangle's place in [`Jigsaw::triangles`].
type Piece = u32;

/// A place in the flattened [`Jigsaw::nodes`].
type Counter = u32;

/// Three counters, and where the node's links start. A piece counts the neighbours that
/// fit on each of its sides. A centre counts the pieces in its slot.
type Node = [u32; 4];

const LINKS_START: usize = 3;
/// Copying a fixed number of links, too many, beats a copy of just the right length. So
/// this many unused ones end the list.
const LINKS_AT_ONCE: usize = 16;
/// The count of a side that needs no neighbour.
const FREE: u32 = 1 << 30;
/// Set in all counters of a node that has been removed, so that none reaches zero again.
const GONE: u32 = 1 << 31;

pub(crate) struct Jigsaw {
    triangles: Vec<Triangle>,
    /// The pieces, then the centres, and one more that ends the links.
    nodes: Vec<Node>,
    /// For each piece, the counters that count it: those of its neighbours side by side,
    /// and then those of centres.
    links: Vec<Counter>,
    /// For each piece, its counters before any removal.
    sizes: Vec<[u32; 3]>,
    stars: Vec<Star>,
    /// The pieces that have gone, in order.
    removed: Vec<Piece>,
    /// How many of those have been taken off their counters.
    uncounted: usize,
    /// The pieces removed so far, also those that came back. One takes about 100 ns.
    work: u64,
    /// Room for the links of the pieces at hand.
    gathered: Vec<Counter>,
    copies: supposing::Copies,
}

/// The centre with this number has no piece left for its slot.
#[derive(Clone, Copy, Debug)]
struct DeadEnd(usize);

impl Jigsaw {
    fn pieces_left(&self) -> usize {
        self.triangles.len() - self.removed.len()
    }

    #[inline]
    fn has(&self, piece: Piece) -> bool {
        self.nodes[piece as usize][0] < GONE
    }

    /// The pieces in the slot that a centre counts.
    fn choices_at(&self, centre: usize) -> u32 {
        self.nodes[self.triangles.len() + centre][0]
    }

    /// The less of this a centre has, the sooner its slot is searched. In a crowd most
    /// pieces fail, so a wide slot there teaches more than a thin one elsewhere.
    fn slack_at(&self, centre: usize) -> f64 {
        f64::from(self.choices_at(centre)) / f64::from(self.stars[centre].crowd).powi(2)
    }

    fn is_at_dead_end(&self) -> bool {
        (0..self.stars.len()).any(|centre| self.choices_at(centre) == 0)
    }

    fn links_of(&self, piece: Piece) -> std::ops::Range<usize> {
        let start = |node: Piece| self.nodes[node as usize][LINKS_START] as usize;
        start(piece)..start(piece + 1)
    }
}

fn counter(piece: Piece, side: usize) -> Counter {
    4 * piece + side as u32
}

fn owner(counter: Counter) -> Piece {
    counter / 4
}

fn side_of(counter: Counter) -> usize {
    counter as usize % 4
}
