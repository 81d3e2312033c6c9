//! Drops most of the candidates that have no support on some side, before any are linked.

use super::hinges::{Hinges, sift_flanks};
use super::{Minimality, owner};
use crate::effort::{Effort, Step};

const HINGES_BETWEEN_STOPS: usize = 1 << 12;
/// Once a pass drops less than this share of the candidates, their counters do it faster.
const LEAST_SHARE_DROPPED: f64 = 0.01;

impl Hinges {
    /// `None` if out of work.
    pub fn sifted(mut self, minimality: Minimality, effort: &Effort) -> Option<Hinges> {
        loop {
            let before = self.candidates_left() as f64;
            self.sift_backwards(minimality, effort)?;
            if before - self.candidates_left() as f64 <= LEAST_SHARE_DROPPED * before {
                return Some(self);
            }
        }
    }

    fn candidates_left(&self) -> usize {
        self.triangles.len() - self.gone.len
    }

    /// Takes each hinge in turn, and leaves them in the opposite order.
    fn sift_backwards(&mut self, minimality: Minimality, effort: &Effort) -> Option<()> {
        let Hinges { gone, hinges, flanks, .. } = self;
        hinges.reverse();
        for batch in hinges.chunks_mut(HINGES_BETWEEN_STOPS) {
            if effort.should_stop() {
                return None;
            }
            let mut looked_at = 0;
            for hinge in batch {
                let before = hinge.sizes;
                looked_at += before[0] + before[1];
                let own = hinge.drop_gone(flanks, gone);
                if hinge.sizes == before {
                    continue;
                }
                let on_left = hinge.sizes[0] as usize;
                let (left, right) = own.split_at_mut(on_left);
                let kept = sift_flanks(minimality, hinge.ends, [left, right]);
                let lone = left[kept[0]..].iter().chain(&right[kept[1]..]);
                lone.for_each(|flank| gone.insert(owner(flank.counter)));
                own.copy_within(on_left..on_left + kept[1], kept[0]);
                hinge.sizes = kept.map(|size| size as u32);
                looked_at += 3 * (before[0] + before[1]);
            }
            Step::SIFT.spend(looked_at as usize);
        }
        hinges.retain(|hinge| hinge.sizes[0] > 0);
        Some(())
    }
}
