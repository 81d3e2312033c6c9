//! Assumes the candidates of a slot, and takes that back.

use super::star::Slot;
use super::{Candidate, CandidateSet, Conflict, Node};
use crate::effort::{Effort, Step};

/// Copying this many nodes takes as long as bringing one candidate back.
const COPIED_PER_UNDO: usize = 120;
/// After a large removal, so many marks get a copy.
const MARKS_COPIED: u32 = 4;

/// Room for copies of the nodes, which are the faster way back from a large removal.
#[derive(Default)]
pub(super) struct Copies {
    spare: Vec<Vec<Node>>,
    /// For how many more marks one is made. Large removals come in runs.
    wanted: u32,
}

/// A state to go back to.
struct Mark {
    removed: usize,
    nodes: Option<Vec<Node>>,
}

impl CandidateSet {
    /// Puts `candidate` in its `slot`. Whatever overlaps it goes in turn, so this needs no
    /// geometry.
    pub(super) fn assume(
        &mut self,
        candidate: Candidate,
        slot: &Slot,
    ) -> Result<(), Conflict> {
        self.remove(slot.candidates.iter().copied().filter(|&other| other != candidate))
    }

    /// Shows `visit` the candidate set with each candidate of `slot` assumed in turn, for
    /// as long as it returns true.
    pub(super) fn try_each(
        &mut self,
        slot: &Slot,
        mut visit: impl FnMut(&CandidateSet, Candidate, Result<(), Conflict>) -> bool,
    ) {
        let mut mark = self.mark();
        for &candidate in &slot.candidates {
            self.copy_if_wanted(&mut mark);
            let result = self.assume(candidate, slot);
            let goes_on = visit(self, candidate, result);
            self.go_back(&mark);
            if !goes_on {
                break;
            }
        }
        self.copies.spare.extend(mark.nodes);
    }

    /// Of the candidates that have gone beyond the first `known`, those that go whichever of
    /// the `rivals` fills their slot. `None` if each leads to a conflict. With little `reach`,
    /// it finds only some of them. Once `effort` says stop, the answer means nothing.
    ///
    /// It leaves the set in its last case.
    pub(super) fn always_gone(
        &mut self,
        rivals: &[Candidate],
        known: usize,
        reach: usize,
        effort: &Effort,
    ) -> Option<Vec<Candidate>> {
        let mut always_gone: Option<Vec<Candidate>> = None;
        let mut visit = |case: &CandidateSet| {
            let gone = always_gone.get_or_insert_with(|| case.removed[known..].to_vec());
            let before = gone.len();
            gone.retain(|&candidate| !case.has(candidate));
            Step::INTERSECT.spend(before);
        };
        self.narrow_down(rivals, reach, effort, &mut visit);
        always_gone
    }

    /// Shows `visit` each case without a conflict. `rivals` are all that is left of a slot.
    /// Those with close numbers lie alike and remove much the same, so halving them does
    /// that only once.
    fn narrow_down(
        &mut self,
        rivals: &[Candidate],
        reach: usize,
        effort: &Effort,
        visit: &mut impl FnMut(&CandidateSet),
    ) {
        if rivals.len() <= 1 {
            return visit(self);
        }
        let mut keep = |set: &mut CandidateSet, kept, others: &[Candidate]| {
            let others = others.iter().copied();
            if !effort.should_stop() && set.remove_up_to(reach, others).is_ok() {
                set.narrow_down(kept, reach, effort, visit);
            }
        };
        let (first, second) = rivals.split_at(rivals.len() / 2);
        self.for_a_moment(|set| keep(set, first, second));
        keep(self, second, first);
    }

    /// Brings back what `change` removes.
    pub(super) fn for_a_moment<T>(
        &mut self,
        change: impl FnOnce(&mut CandidateSet) -> T,
    ) -> T {
        let mut mark = self.mark();
        self.copy_if_wanted(&mut mark);
        let result = change(self);
        self.go_back(&mark);
        self.copies.spare.extend(mark.nodes);
        result
    }

    /// A fork cannot know yet that its first removals will be large.
    pub(super) fn expect_large_removals(&mut self) {
        self.copies.wanted = MARKS_COPIED;
    }

    fn mark(&self) -> Mark {
        Mark { removed: self.removed.len(), nodes: None }
    }

    fn copy_if_wanted(&mut self, mark: &mut Mark) {
        if self.copies.wanted > 0 && mark.nodes.is_none() {
            let mut nodes = self.copies.spare.pop().unwrap_or_default();
            nodes.clone_from(&self.nodes);
            Step::COPY.spend(nodes.len());
            mark.nodes = Some(nodes);
        }
    }

    fn go_back(&mut self, mark: &Mark) {
        let is_far = COPIED_PER_UNDO * (self.uncounted - mark.removed) > self.nodes.len();
        self.copies.wanted =
            if is_far { MARKS_COPIED } else { self.copies.wanted.saturating_sub(1) };
        match mark.nodes.as_ref().filter(|_| is_far) {
            Some(nodes) => {
                self.nodes.copy_from_slice(nodes);
                Step::COPY.spend(nodes.len());
                self.removed.truncate(mark.removed);
                self.uncounted = mark.removed;
            }
            None => self.undo(mark.removed),
        }
    }
}
