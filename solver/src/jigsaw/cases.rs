//! Tries each piece of one slot. What goes in every case goes for good.
//!
//! A case that ends in a dead end loses everything, so this also removes its piece.

use super::{DeadEnd, Jigsaw, Piece};
use crate::Control;
use crate::certificate::Deduction;
use crate::search::{Findings, Part, Visit};

/// A centre is due once its slot and the jigsaw have together lost this share.
const LEAST_CHANGE: f64 = 0.01;

impl Jigsaw {
    /// The centre with the least slack for what has changed since its last visit. It
    /// is of this `part` if one of those is due.
    pub(super) fn next_to_visit(
        &self,
        visits: &[Option<Visit>],
        part: Part,
    ) -> Option<usize> {
        let change = |centre: usize| {
            visits[centre].map_or(1.0, |Visit(choices, pieces)| {
                let loss = |now: f64, then: u32| (1.0 - now / f64::from(then)).max(0.0);
                loss(self.choices_at(centre).into(), choices)
                    + loss(self.pieces_left() as f64, pieces)
            })
        };
        let is_foreign = |centre| centre as u32 % part.count.max(1) != part.number;
        let cost = |centre| self.slack_at(centre) / change(centre);
        let due = (0..visits.len()).filter(|&centre| change(centre) >= LEAST_CHANGE);
        due.min_by_key(|&centre| (is_foreign(centre), cost(centre).to_bits()))
    }

    /// Goes through the cases at a centre, unless time is up first.
    pub(super) fn visit(
        &mut self,
        centre: usize,
        findings: &mut Findings,
        control: &Control,
    ) -> Result<(), DeadEnd> {
        let slot = self.stars[centre].thinnest_slot(|piece| self.has(piece));
        let known = self.removed.len();
        let mut always_gone: Option<Vec<Piece>> = None;
        self.for_each_case(&slot, control, |case| match &mut always_gone {
            None => always_gone = Some(case.removed[known..].to_vec()),
            Some(gone) => gone.retain(|&piece| !case.has(piece)),
        });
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
        findings.visits[centre] =
            Some(Visit(self.choices_at(centre), self.pieces_left() as u32));
        Ok(())
    }
}
