//! Parts a locally minimal pair that makes a locally minimal pentagon with no third
//! candidate.
//!
//! This takes as long as some dozens of assumptions, and halves the time of each.

use std::sync::Arc;

use melt_geometry::PointId;

use super::sifting::sift;
use super::{
    Candidate, CandidateSet, Conflict, Counter, FREE, Minimality, counter, owner, side_of,
};
use crate::effort::{Effort, Step};

const CANDIDATES_BETWEEN_STOPS: usize = 1 << 10;
const NO_APEX: PointId = PointId::MAX;

/// A neighbour on one side of a candidate.
#[derive(Clone, Copy)]
struct Neighbour {
    apex: PointId,
    /// Where the candidate's link to it stands.
    place: u32,
}

struct Check<'a> {
    set: &'a mut CandidateSet,
    minimality: Minimality<'a>,
    /// For each counter of a candidate that is left, the corner opposite its side.
    apexes: Vec<[PointId; 4]>,
    /// For each node, whether it has lost a neighbour since it was last examined.
    is_due: Vec<bool>,
    sides: [Vec<Neighbour>; 3],
}

impl CandidateSet {
    /// Goes on until nothing changes or `effort` says stop. It cannot be undone.
    pub(super) fn check_pentagons(
        &mut self,
        minimality: Minimality,
        effort: &Effort,
    ) -> Result<(), Conflict> {
        let candidates = self.triangles.len();
        let mut apexes = vec![[NO_APEX; 4]; self.nodes.len()];
        for candidate in
            (0..candidates).filter(|&candidate| self.has(candidate as Candidate))
        {
            let [a, b, c] = self.triangles[candidate];
            apexes[candidate] = [c, a, b, NO_APEX];
        }
        let is_due = vec![true; self.nodes.len()];
        let mut check =
            Check { set: self, minimality, apexes, is_due, sides: Default::default() };
        // Going round in order finds most neighbours in the cache.
        let mut next = 0;
        for step in 0.. {
            let mut round = (next..candidates).chain(0..next);
            let Some(candidate) = round.find(|&candidate| check.is_due[candidate]) else {
                break;
            };
            if step % CANDIDATES_BETWEEN_STOPS == 0 && effort.should_stop() {
                return Ok(());
            }
            check.is_due[candidate] = false;
            check.examine(candidate as Candidate)?;
            next = candidate + 1;
        }
        // That frees its memory for the copy.
        drop(check);
        *self = self.compacted();
        Ok(())
    }
}

impl Check<'_> {
    /// Parts `candidate` from each neighbour that makes no locally minimal pentagon with
    /// one on another of its sides.
    fn examine(&mut self, candidate: Candidate) -> Result<(), Conflict> {
        if !self.set.has(candidate) {
            return Ok(());
        }
        self.list_neighbours(candidate);
        let listed: usize = self.sides.iter().map(Vec::len).sum();
        Step::PENTAGON.spend(listed + 4);
        let corners = self.set.triangles[candidate as usize];
        let mut unsupported = Vec::new();
        for first in 0..3 {
            let second = (first + 1) % 3;
            if [first, second]
                .iter()
                .any(|&side| self.set.sizes[candidate as usize][side] == FREE)
            {
                continue;
            }
            let is_minimal = self
                .minimality
                .pentagons([0, 1, 2].map(|step| corners[(first + step) % 3]));
            let lists = self.sides.get_disjoint_mut([first, second]);
            let lists = lists.expect("the sides differ").map(|list| &mut list[..]);
            let kept = sift(
                #[inline(always)]
                |d, e| is_minimal(d.apex, e.apex),
                lists,
            );
            for (side, kept) in [first, second].into_iter().zip(kept) {
                unsupported
                    .extend(self.sides[side].drain(kept..).map(|it| (side, it.place)));
            }
        }
        let mut emptied = Vec::new();
        for (side, place) in unsupported {
            self.part(counter(candidate, side), place as usize, &mut emptied);
        }
        let known = self.set.removed.len();
        self.set.remove(emptied)?;
        for at in known..self.set.removed.len() {
            let gone = self.set.removed[at];
            self.apexes[gone as usize] = [NO_APEX; 4];
            for place in self.set.links_of(gone) {
                self.wake(owner(self.set.links[place]));
            }
        }
        Ok(())
    }

    fn list_neighbours(&mut self, candidate: Candidate) {
        let Check { set, apexes, sides, .. } = self;
        for (side, places) in sides.iter_mut().zip(set.links_by_side(candidate)) {
            side.clear();
            for place in places {
                let apex = apexes.as_flattened()[set.links[place] as usize];
                if apex != NO_APEX {
                    side.push(Neighbour { apex, place: place as u32 });
                }
            }
        }
    }

    /// Cuts the link at `place`, which belongs to the side `own`, and the link back.
    fn part(&mut self, own: Counter, place: usize, emptied: &mut Vec<Candidate>) {
        // A link that is cut leads to the last node, which is never present.
        let nowhere = counter(self.set.nodes.len() as Candidate - 1, 0);
        let other = self.set.links[place];
        let mut places = self.set.links_of(owner(other));
        let back = places.find(|&at| self.set.links[at] == own);
        for (place, side) in [(place, own), (back.expect("links come in pairs"), other)] {
            Arc::make_mut(&mut self.set.links)[place] = nowhere;
            let count = &mut self.set.nodes[owner(side) as usize][side_of(side)];
            *count = count.wrapping_sub(1);
            if *count == 0 && self.set.count(side) == 0 {
                emptied.push(owner(side));
            }
            self.wake(owner(side));
        }
    }

    fn wake(&mut self, candidate: Candidate) {
        self.is_due[candidate as usize] = true;
    }
}
