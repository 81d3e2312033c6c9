//! Candidate triangles with support counts, and the search among them.
//!
//! If a threshold has a witness, it has a *minimal* one: that whose edges, listed from the
//! longest down, are the shortest. So it is enough to look for that one. Its adjacent
//! triangles are *locally minimal*: their polygon cannot be refilled with shorter diagonals
//! that are still long enough. Most pairs of adjacent triangles are not.
//!
//! ```text
//!        c               abc and bad are no locally minimal pair, since cd is shorter than
//!     /  :  \            ab. They would be if cd were too short to be used. The two
//!   a ---:--- b          triangles of such a pair *support* each other, and a candidate
//!     \  :  /            without support on some side goes. That is arc consistency.
//!        d
//! ```
//!
//! More pairs are locally minimal at a higher threshold. So they are listed for a *horizon*
//! somewhat above the threshold at hand, and what is deduced holds all the way up to there.

mod agenda;
mod assembly;
mod assuming;
#[cfg(test)]
mod building_tests;
mod climbing;
mod dive;
mod dividing;
mod diving;
mod hinges;
mod kept;
mod linking;
mod minimality;
mod node;
mod pentagons;
#[cfg(test)]
mod probing_tests;
mod removal;
#[cfg(test)]
mod removal_tests;
mod round;
#[cfg(test)]
mod round_tests;
mod search;
mod shortest;
mod sieve;
mod sifting;
mod star;
mod sweep;
#[cfg(test)]
mod tests;
mod trimming;
mod wavefront;

use std::ops::Range;
use std::sync::Arc;

use melt_geometry::Triangle;

pub use agenda::Stripe;
pub use kept::KeptCandidates;
pub(crate) use kept::Wanted;
pub(crate) use minimality::Minimality;
use node::{Counter, Node, counter, owner, side_of};
pub(crate) use search::{Ending, Search, speed};
pub(crate) use shortest::{probed_triangles, sifted_triangles};
use star::Star;
pub(crate) use trimming::trimmed;

use crate::effort::Step;

/// A triangle's place in [`CandidateSet::triangles`].
type Candidate = u32;

/// Copying a fixed number of links, too many, beats a copy of just the right length. So
/// this many unused ones end the list.
const LINKS_AT_ONCE: usize = 16;
/// The size of a side that needs no neighbour.
const FREE: u32 = 1 << 30;

/// Its forks share the parts that removals leave alone.
pub(crate) struct CandidateSet {
    triangles: Arc<Vec<Triangle>>,
    /// The candidates, then the centres, and one more that is never present.
    nodes: Vec<Node>,
    /// For each candidate, the counters that count it: those of its neighbours side by
    /// side, and then those of centres. For each centre, a counter of each candidate in
    /// its slot.
    links: Arc<Vec<Counter>>,
    /// For each node, where its links start.
    starts: Arc<Vec<u32>>,
    /// For each candidate and centre, what its counters were before any removal.
    sizes: Arc<Vec<[u32; 3]>>,
    stars: Arc<Vec<Star>>,
    /// The candidates that have gone, in order.
    removed: Vec<Candidate>,
    /// How many of those have been taken off their counters.
    uncounted: usize,
    /// Room for the links of the candidates at hand.
    gathered: Vec<Counter>,
    copies: assuming::Copies,
}

/// The centre with this number has no candidate left for its slot.
#[derive(Clone, Copy, Debug)]
struct Conflict(usize);

impl CandidateSet {
    /// A cheap copy for another thread.
    fn fork(&self) -> CandidateSet {
        Step::COPY.spend(self.nodes.len() + self.removed.len());
        CandidateSet {
            triangles: self.triangles.clone(),
            nodes: self.nodes.clone(),
            links: self.links.clone(),
            starts: self.starts.clone(),
            sizes: self.sizes.clone(),
            stars: self.stars.clone(),
            removed: self.removed.clone(),
            uncounted: self.uncounted,
            gathered: Vec::new(),
            copies: Default::default(),
        }
    }

    /// The slot of `centre` with the fewest candidates, of those that leave a choice.
    fn thinnest_slot(&self, centre: usize) -> star::Slot {
        self.stars[centre].thinnest_slot(|candidate| self.has(candidate))
    }

    fn candidates_left(&self) -> usize {
        self.triangles.len() - self.removed.len()
    }

    /// The candidates in the slot that a centre counts.
    fn choices_at(&self, centre: usize) -> u32 {
        self.count(counter((self.triangles.len() + centre) as Candidate, 0))
    }

    fn is_at_conflict(&self) -> bool {
        let centres = self.sizes.len() - self.triangles.len();
        (0..centres).any(|centre| self.choices_at(centre) == 0)
    }

    #[inline(always)]
    fn links_of(&self, node: Candidate) -> Range<usize> {
        self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize
    }

    /// The links to what each of its three counters counts.
    #[inline(always)]
    fn links_by_side(
        &self,
        node: Candidate,
    ) -> impl Iterator<Item = Range<usize>> + use<> {
        let mut end = self.starts[node as usize] as usize;
        self.sizes[node as usize].into_iter().map(move |size| {
            let start = end;
            end += (size % FREE) as usize;
            start..end
        })
    }
}
