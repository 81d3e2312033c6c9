//! Supposes the pieces of a slot, and takes that back.

use super::star::Slot;
use super::{DeadEnd, Jigsaw, Node, Piece};
use crate::Control;

/// Copying this many nodes takes as long as bringing one piece back.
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

impl Jigsaw {
    /// Puts `piece` in its `slot`. Whatever overlaps it goes in turn, so this needs no
    /// geometry.
    pub(super) fn suppose(&mut self, piece: Piece, slot: &Slot) -> Result<(), DeadEnd> {
        self.remove(slot.pieces.iter().copied().filter(|&other| other != piece))
    }

    /// Shows `visit` the jigsaw with each piece of `slot` supposed in turn, for as long
    /// as it returns true.
    pub(super) fn try_each(
        &mut self,
        slot: &Slot,
        mut visit: impl FnMut(&Jigsaw, Piece, Result<(), DeadEnd>) -> bool,
    ) {
        let mut mark = self.mark();
        for &piece in &slot.pieces {
            self.copy_if_wanted(&mut mark);
            let result = self.suppose(piece, slot);
            let goes_on = visit(self, piece, result);
            self.go_back(&mark);
            if !goes_on {
                break;
            }
        }
        self.copies.spare.extend(mark.nodes);
    }

    /// The pieces that go whichever piece fills `slot`, or `None` if each leads to a dead
    /// end. With little `reach`, it finds only some of them. Once `control` says stop, the
    /// answer means nothing.
    pub(super) fn always_gone(
        &mut self,
        slot: &Slot,
        reach: usize,
        control: &Control,
    ) -> Option<Vec<Piece>> {
        let known = self.removed.len();
        let mut always_gone: Option<Vec<Piece>> = None;
        let mut visit = |case: &Jigsaw| match &mut always_gone {
            None => always_gone = Some(case.removed[known..].to_vec()),
            Some(gone) => gone.retain(|&piece| !case.has(piece)),
        };
        self.for_a_moment(|it| it.narrow_down(&slot.pieces, reach, control, &mut visit));
        always_gone
    }

    /// Shows `visit` each case without a dead end. `rivals` are all that is left of a slot.
    /// Those with close numbers lie alike and remove much the same, so halving them does
    /// that only once.
    fn narrow_down(
        &mut self,
        rivals: &[Piece],
        reach: usize,
        control: &Control,
        visit: &mut impl FnMut(&Jigsaw),
    ) {
        if rivals.len() <= 1 {
            return visit(self);
        }
        let mut keep = |jigsaw: &mut Jigsaw, kept, others: &[Piece]| {
            let others = others.iter().copied();
            if !control.should_stop() && jigsaw.remove_up_to(reach, others).is_ok() {
                jigsaw.narrow_down(kept, reach, control, visit);
            }
        };
        let (first, second) = rivals.split_at(rivals.len() / 2);
        self.for_a_moment(|jigsaw| keep(jigsaw, first, second));
        keep(self, second, first);
    }

    /// Brings back what `change` removes.
    fn for_a_moment(&mut self, change: impl FnOnce(&mut Jigsaw)) {
        let mut mark = self.mark();
        self.copy_if_wanted(&mut mark);
        change(self);
        self.go_back(&mark);
        self.copies.spare.extend(mark.nodes);
    }

    fn mark(&self) -> Mark {
        Mark { removed: self.removed.len(), nodes: None }
    }

    fn copy_if_wanted(&mut self, mark: &mut Mark) {
        if self.copies.wanted > 0 && mark.nodes.is_none() {
            let mut nodes = self.copies.spare.pop().unwrap_or_default();
            nodes.clone_from(&self.nodes);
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
                self.removed.truncate(mark.removed);
                self.uncounted = mark.removed;
            }
            None => self.undo(mark.removed),
        }
    }
}
