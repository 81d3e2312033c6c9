//! The pieces on both sides of each edge that needs one on both.

use std::ops::Range;

use melt_geometry::{PointId, Triangle};

use super::sifting::sift;
use super::{Counter, Fit, Piece, owner};

/// A piece, as one of its sides lists it.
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
    pub gone: PieceSet,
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

    /// Keeps those of its flanks whose pieces are left, and returns them.
    #[inline(always)]
    pub fn drop_gone<'a>(
        &mut self,
        flanks: &'a mut [Flank],
        gone: &PieceSet,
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

/// One bit for each piece, so that it stays in the cache.
#[derive(Default)]
pub(super) struct PieceSet {
    words: Vec<u64>,
    pub len: usize,
}

impl PieceSet {
    pub fn make_room(&mut self, pieces: usize) {
        self.words.resize(pieces.div_ceil(64), 0);
    }

    #[inline(always)]
    pub fn contains(&self, piece: Piece) -> bool {
        self.words[piece as usize / 64] >> (piece % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn insert(&mut self, piece: Piece) {
        self.len += usize::from(!self.contains(piece));
        self.words[piece as usize / 64] |= 1 << (piece % 64);
    }
}

/// Moves the flanks that fit one on the other side to the front of their own side, and
/// returns how many they are.
#[inline(always)]
pub(super) fn sift_flanks(
    fit: Fit,
    ends: [PointId; 2],
    sides: [&mut [Flank]; 2],
) -> [usize; 2] {
    let fits = fit.pairs(ends);
    sift(
        #[inline(always)]
        |left, right| fits(left.apex, right.apex),
        sides,
    )
}
