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

mod agenda;
mod assembly;
#[cfg(test)]
mod building_tests;
mod cases;
#[cfg(test)]
mod cases_tests;
mod climbing;
mod crew;
#[cfg(test)]
mod crew_tests;
mod dive;
mod fit;
mod hinges;
mod linking;
mod node;
mod pentagons;
mod removal;
#[cfg(test)]
mod removal_tests;
mod search;
mod sieve;
mod sifting;
mod star;
mod supposing;
mod sweep;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::Arc;

use melt_geometry::Triangle;

pub(crate) use crew::Crew;
pub(crate) use fit::Fit;
use node::{Counter, Node, counter, owner, side_of};
pub(crate) use search::{Ending, Search};
use star::Star;

/// A triangle's place in [`Jigsaw::triangles`].
type Piece = u32;

/// Copying a fixed number of links, too many, beats a copy of just the right length. So
/// this many unused ones end the list.
const LINKS_AT_ONCE: usize = 16;
/// The size of a side that needs no neighbour.
const FREE: u32 = 1 << 30;

/// Its forks share the parts that removals leave alone.
pub(crate) struct Jigsaw {
    triangles: Arc<Vec<Triangle>>,
    /// The pieces, then the centres, and one more that is never present.
    nodes: Vec<Node>,
    /// For each piece, the counters that count it: those of its neighbours side by side,
    /// and then those of centres. For each centre, a counter of each piece in its slot.
    links: Arc<Vec<Counter>>,
    /// For each node, where its links start.
    starts: Arc<Vec<u32>>,
    /// For each piece and centre, what its counters were before any removal.
    sizes: Arc<Vec<[u32; 3]>>,
    stars: Arc<Vec<Star>>,
    /// The pieces that have gone, in order.
    removed: Vec<Piece>,
    /// How many of those have been taken off their counters.
    uncounted: usize,
    /// The pieces removed so far, also those that came back. One takes about 60 ns.
    work: u64,
    /// Room for the links of the pieces at hand.
    gathered: Vec<Counter>,
    copies: supposing::Copies,
}

/// The centre with this number has no piece left for its slot.
#[derive(Clone, Copy, Debug)]
struct DeadEnd(usize);

impl Jigsaw {
    /// A cheap copy for another thread, which has done no work yet.
    fn fork(&self) -> Jigsaw {
        Jigsaw {
            triangles: self.triangles.clone(),
            nodes: self.nodes.clone(),
            links: self.links.clone(),
            starts: self.starts.clone(),
            sizes: self.sizes.clone(),
            stars: self.stars.clone(),
            removed: self.removed.clone(),
            uncounted: self.uncounted,
            work: 0,
            gathered: Vec::new(),
            copies: Default::default(),
        }
    }

    fn pieces_left(&self) -> usize {
        self.triangles.len() - self.removed.len()
    }

    /// The pieces in the slot that a centre counts.
    fn choices_at(&self, centre: usize) -> u32 {
        self.count(counter((self.triangles.len() + centre) as Piece, 0))
    }

    fn is_at_dead_end(&self) -> bool {
        let centres = self.sizes.len() - self.triangles.len();
        (0..centres).any(|centre| self.choices_at(centre) == 0)
    }

    #[inline(always)]
    fn links_of(&self, node: Piece) -> Range<usize> {
        self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize
    }

    /// The links to what each of its three counters counts.
    #[inline(always)]
    fn links_by_side(&self, node: Piece) -> impl Iterator<Item = Range<usize>> + use<> {
        let mut end = self.starts[node as usize] as usize;
        self.sizes[node as usize].into_iter().map(move |size| {
            let start = end;
            end += (size % FREE) as usize;
            start..end
        })
    }
}
