//! Parts two pieces that fit as a pair, but with no third piece.
//!
//! This takes as long as some dozens of suppositions, and halves the time of each.

use std::sync::Arc;

use melt_geometry::PointId;

use super::sifting::sift;
use super::{Counter, DeadEnd, FREE, Fit, Jigsaw, Piece, counter, owner, side_of};
use crate::Control;

const PIECES_BETWEEN_STOPS: usize = 1 << 10;
const NO_APEX: PointId = PointId::MAX;

/// A neighbour on one side of a piece.
#[derive(Clone, Copy)]
struct Neighbour {
    apex: PointId,
    /// Where the piece's link to it stands.
    place: u32,
}

struct Check<'a> {
    jigsaw: &'a mut Jigsaw,
    fit: Fit<'a>,
    /// For each counter of a piece that is left, the corner opposite its side.
    apexes: Vec<[PointId; 4]>,
    /// For each node, whether it has lost a neighbour since it was last examined.
    is_due: Vec<bool>,
    sides: [Vec<Neighbour>; 3],
}

impl Jigsaw {
    /// Goes on until nothing changes or time is up. It cannot be undone.
    pub(super) fn check_pentagons(
        &mut self,
        fit: Fit,
        control: &Control,
    ) -> Result<(), DeadEnd> {
        let pieces = self.triangles.len();
        let mut apexes = vec![[NO_APEX; 4]; self.nodes.len()];
        for piece in (0..pieces).filter(|&piece| self.has(piece as Piece)) {
            let [a, b, c] = self.triangles[piece];
            apexes[piece] = [c, a, b, NO_APEX];
        }
        let is_due = vec![true; self.nodes.len()];
        let mut check =
            Check { jigsaw: self, fit, apexes, is_due, sides: Default::default() };
        // Going round in order finds most neighbours in the cache.
        let mut next = 0;
        for step in 0.. {
            let mut round = (next..pieces).chain(0..next);
            let Some(piece) = round.find(|&piece| check.is_due[piece]) else { break };
            if step % PIECES_BETWEEN_STOPS == 0 && control.should_stop() {
                return Ok(());
            }
            check.is_due[piece] = false;
            check.examine(piece as Piece)?;
            next = piece + 1;
        }
        // That frees its memory for the copy.
        drop(check);
        *self = self.compacted();
        Ok(())
    }
}

impl Check<'_> {
    /// Parts `piece` from each neighbour that fits with none on another of its sides.
    fn examine(&mut self, piece: Piece) -> Result<(), DeadEnd> {
        if !self.jigsaw.has(piece) {
            return Ok(());
        }
        self.list_neighbours(piece);
        let corners = self.jigsaw.triangles[piece as usize];
        let mut misfits = Vec::new();
        for first in 0..3 {
            let second = (first + 1) % 3;
            if [first, second]
                .iter()
                .any(|&side| self.jigsaw.sizes[piece as usize][side] == FREE)
            {
                continue;
            }
            let fits =
                self.fit.pentagons([0, 1, 2].map(|step| corners[(first + step) % 3]));
            let lists = self.sides.get_disjoint_mut([first, second]);
            let lists = lists.expect("the sides differ").map(|list| &mut list[..]);
            let kept = sift(
                #[inline(always)]
                |d, e| fits(d.apex, e.apex),
                lists,
            );
            for (side, kept) in [first, second].into_iter().zip(kept) {
                misfits.extend(self.sides[side].drain(kept..).map(|it| (side, it.place)));
            }
        }
        let mut emptied = Vec::new();
        for (side, place) in misfits {
            self.part(counter(piece, side), place as usize, &mut emptied);
        }
        let known = self.jigsaw.removed.len();
        self.jigsaw.remove(emptied)?;
        for at in known..self.jigsaw.removed.len() {
            let gone = self.jigsaw.removed[at];
            self.apexes[gone as usize] = [NO_APEX; 4];
            for place in self.jigsaw.links_of(gone) {
                self.wake(owner(self.jigsaw.links[place]));
            }
        }
        Ok(())
    }

    fn list_neighbours(&mut self, piece: Piece) {
        let Check { jigsaw, apexes, sides, .. } = self;
        for (side, places) in sides.iter_mut().zip(jigsaw.links_by_side(piece)) {
            side.clear();
            for place in places {
                let apex = apexes.as_flattened()[jigsaw.links[place] as usize];
                if apex != NO_APEX {
                    side.push(Neighbour { apex, place: place as u32 });
                }
            }
        }
    }

    /// Cuts the link at `place`, which belongs to the side `own`, and the link back.
    fn part(&mut self, own: Counter, place: usize, emptied: &mut Vec<Piece>) {
        // A link that is cut leads to the last node, which is never present.
        let nowhere = counter(self.jigsaw.nodes.len() as Piece - 1, 0);
        let other = self.jigsaw.links[place];
        let mut places = self.jigsaw.links_of(owner(other));
        let back = places.find(|&at| self.jigsaw.links[at] == own);
        for (place, side) in [(place, own), (back.expect("links come in pairs"), other)] {
            Arc::make_mut(&mut self.jigsaw.links)[place] = nowhere;
            let count = &mut self.jigsaw.nodes[owner(side) as usize][side_of(side)];
            *count = count.wrapping_sub(1);
            if *count == 0 && self.jigsaw.count(side) == 0 {
                emptied.push(owner(side));
            }
            self.wake(owner(side));
        }
    }

    fn wake(&mut self, piece: Piece) {
        self.is_due[piece as usize] = true;
    }
}
