//! Drops most of the pieces that fit no neighbour on some side, before any are linked.

use super::hinges::{Hinges, sift_flanks};
use super::{Fit, owner};
use crate::Control;

const HINGES_BETWEEN_STOPS: usize = 1 << 12;
/// Once a pass drops less than this share of the pieces, their counters do it faster.
const LEAST_SHARE_DROPPED: f64 = 0.01;

impl Hinges {
    /// `None` if out of time.
    pub fn sifted(mut self, fit: Fit, control: &Control) -> Option<Hinges> {
        loop {
            let before = self.pieces_left() as f64;
            self.sift_backwards(fit, control)?;
            if before - self.pieces_left() as f64 <= LEAST_SHARE_DROPPED * before {
                return Some(self);
            }
        }
    }

    fn pieces_left(&self) -> usize {
        self.triangles.len() - self.gone.len
    }

    /// Takes each hinge in turn, and leaves them in the opposite order.
    fn sift_backwards(&mut self, fit: Fit, control: &Control) -> Option<()> {
        let Hinges { gone, hinges, flanks, .. } = self;
        hinges.reverse();
        for batch in hinges.chunks_mut(HINGES_BETWEEN_STOPS) {
            if control.should_stop() {
                return None;
            }
            for hinge in batch {
                let before = hinge.sizes;
                let own = hinge.drop_gone(flanks, gone);
                if hinge.sizes == before {
                    continue;
                }
                let on_left = hinge.sizes[0] as usize;
                let (left, right) = own.split_at_mut(on_left);
                let kept = sift_flanks(fit, hinge.ends, [left, right]);
                let lone = left[kept[0]..].iter().chain(&right[kept[1]..]);
                lone.for_each(|flank| gone.insert(owner(flank.counter)));
                own.copy_within(on_left..on_left + kept[1], kept[0]);
                hinge.sizes = kept.map(|size| size as u32);
            }
        }
        hinges.retain(|hinge| hinge.sizes[0] > 0);
        Some(())
    }
}
