//! Tries each piece of one slot. What goes in every case goes for good.
//!
//! A case that ends in a dead end loses everything, so this also removes its piece.

use melt_geometry::Triangle;
use rustc_hash::FxHashSet;

use super::{DeadEnd, Jigsaw};
use crate::Control;
use crate::certificate::Deduction;
use crate::search::{Findings, Visit};

impl Jigsaw {
    /// Goes through the cases at a centre, unless time is up first.
    pub(super) fn visit(
        &mut self,
        centre: usize,
        findings: &mut Findings,
        control: &Control,
    ) -> Result<(), DeadEnd> {
        let slot = self.stars[centre].thinnest_slot(|piece| self.has(piece));
        let always_gone = self.always_gone(&slot, usize::MAX, control);
        // Some cases may be missing then.
        if control.should_stop() {
            return Ok(());
        }
        let gone = always_gone.unwrap_or(slot.pieces);
        if !gone.is_empty() {
            findings.steps.push(Deduction::Cases(slot.name));
        }
        for piece in gone {
            if self.has(piece) {
                findings.ruled_out.push(Findings::name(self.triangles[piece as usize]));
                self.remove([piece])?;
            }
        }
        findings.visits[centre] = Some(self.visit_now(centre));
        Ok(())
    }

    /// Removes the pieces that findings have ruled out under these `names`.
    pub(super) fn rule_out(&mut self, names: &[Triangle]) -> Result<(), DeadEnd> {
        if names.is_empty() {
            return Ok(());
        }
        let names: FxHashSet<_> = names.iter().copied().collect();
        let pieces = (0..).zip(self.triangles.iter());
        let named = pieces.filter(|&(_, &it)| names.contains(&Findings::name(it)));
        self.remove(Vec::from_iter(named.map(|(piece, _)| piece)))
    }

    /// What a visit to `centre` would note if it ended now.
    pub(super) fn visit_now(&self, centre: usize) -> Visit {
        Visit(self.choices_at(centre), self.pieces_left() as u32)
    }
}
