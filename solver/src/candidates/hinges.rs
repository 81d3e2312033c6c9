//! The candidates on both sides of each edge that needs one on both.

use std::ops::Range;

use melt_geometry::{PointId, Triangle};

use super::sifting::sift;
use super::{Candidate, Counter, Minimality, owner};

/// A candidate, as one of its sides lists it.
#[derive(Clone, Copy)]
pub(super) struct Flank {
    pub apex: PointId,
    pub counter: Counter,
}

/// An edge, and where its flanks stand: first those on its left, then the others.
#[derive(Clone, Copy)]
pub(super) struct Hinge {
    pub ends: [PointId; 2],
    pub start: u32,
    pub sizes: [u32; 2],
}

#[derive(Default)]
pub(super) struct Hinges {
    pub triangles: Vec<Triangle>,
    pub gone: CandidateBits,
    pub hinges: Vec<Hinge>,
    pub flanks: Vec<Flank>,
}

impl Hinge {
    #[inline(always)]
    pub fn sides(self) -> [Range<usize>; 2] {
        let start = self.start as usize;
        let middle = start + self.sizes[0] as usize;
        [start..middle, middle..middle + self.sizes[1] as usize]
    }

    /// Keeps those of its flanks whose candidates are left, and returns them.
    #[inline(always)]
    pub fn drop_gone<'a>(
        &mut self,
        flanks: &'a mut [Flank],
        gone: &CandidateBits,
    ) -> &'a mut [Flank] {
        let [left, right] = self.sides();
        let own = &mut flanks[left.start..right.end];
        let mut kept = 0;
        let mut kept_on_left = 0;
        for at in 0..own.len() {
            let stays = !gone.contains(owner(own[at].counter));
            own[kept] = own[at];
            kept += usize::from(stays);
            kept_on_left += usize::from(stays & (at < left.len()));
        }
        self.sizes = [kept_on_left, kept - kept_on_left].map(|size| size as u32);
        &mut own[..kept]
    }
}

/// One bit for each candidate, so that it stays in the cache.
#[derive(Default)]
pub(super) struct CandidateBits {
    words: Vec<u64>,
    pub len: usize,
}

impl CandidateBits {
    pub fn make_room(&mut self, candidates: usize) {
        self.words.resize(candidates.div_ceil(64), 0);
    }

    #[inline(always)]
    pub fn contains(&self, candidate: Candidate) -> bool {
        self.words[candidate as usize / 64] >> (candidate % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn insert(&mut self, candidate: Candidate) {
        self.len += usize::from(!self.contains(candidate));
        self.words[candidate as usize / 64] |= 1 << (candidate % 64);
    }
}

/// Moves the flanks that have support on the other side to the front of their own side, and
/// returns how many they are.
#[inline(always)]
pub(super) fn sift_flanks(
    minimality: Minimality,
    ends: [PointId; 2],
    sides: [&mut [Flank]; 2],
) -> [usize; 2] {
    let is_minimal = minimality.pairs(ends);
    sift(
        #[inline(always)]
        |left, right| is_minimal(left.apex, right.apex),
        sides,
    )
}
