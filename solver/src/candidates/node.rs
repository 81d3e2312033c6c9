//! The four bytes that a search changes in a candidate or a centre.
//!
//! A candidate counts its supports on each of its sides, and a centre counts the
//! candidates in its slot. Removals wait mostly for memory, so a counter is a single
//! byte. The few that start higher wrap around, and their links tell what they really
//! are.

use super::{Candidate, CandidateSet, FREE};

/// Three counters and a state.
pub(super) type Node = [u8; 4];

/// A place in the flattened [`CandidateSet::nodes`].
pub(super) type Counter = u32;

/// Where the state stands in a node, and its bits.
pub(super) const STATE: usize = 3;
pub(super) const PRESENT: u8 = 1;
/// A counter at zero does not simply remove this node: it may have wrapped around, or
/// belong to a centre.
pub(super) const SPECIAL: u8 = 2;

/// The node of a candidate with so many links on each side.
pub(super) fn of_candidate(sizes: [u32; 3]) -> Node {
    let [a, b, c] = sizes.map(|size| size as u8);
    [a, b, c, if sizes.into_iter().any(wraps) { PRESENT | SPECIAL } else { PRESENT }]
}

pub(super) fn of_centre(choices: u32) -> Node {
    [choices as u8, 0, 0, PRESENT | SPECIAL]
}

fn wraps(size: u32) -> bool {
    size != FREE && size > u8::MAX.into()
}

pub(super) fn counter(node: Candidate, side: usize) -> Counter {
    4 * node + side as u32
}

pub(super) fn owner(counter: Counter) -> Candidate {
    counter / 4
}

pub(super) fn side_of(counter: Counter) -> usize {
    counter as usize % 4
}

impl CandidateSet {
    #[inline]
    pub(super) fn has(&self, candidate: Candidate) -> bool {
        self.nodes[candidate as usize][STATE] & PRESENT != 0
    }

    /// How many of the candidates that it counts are left.
    #[inline]
    pub(super) fn count(&self, counter: Counter) -> u32 {
        let (node, side) = (owner(counter) as usize, side_of(counter));
        if !wraps(self.sizes[node][side]) {
            return self.nodes[node][side].into();
        }
        let links = self.links_by_side(owner(counter)).nth(side).unwrap_or_default();
        self.links[links].iter().filter(|&&link| self.has(owner(link))).count() as u32
    }
}
