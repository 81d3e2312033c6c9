//! Parts two pieces that fit as a pair, but with no third piece.
//!
//! This takes as long as some dozens of suppositions, and halves the time of each.

use melt_geometry::PointId;

use super::agenda::Agenda;
use super::assembly::neighbours;
use super::{Counter, DeadEnd, FREE, Fit, Jigsaw, Piece, counter, owner, side_of};
use crate::Control;

const PIECES_BETWEEN_STOPS: usize = 1 << 10;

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
    /// For each piece, how many links it had on each side at first.
    sizes: Vec<[u32; 3]>,
    /// For each counter of a piece, the corner opposite its side.
    apexes: Vec<PointId>,
    agenda: Agenda<Piece>,
    sides: [Vec<Neighbour>; 3],
}

impl Jigsaw {
    /// Goes on until nothing changes or time is up. It cannot be undone.
    pub(super) fn check_pentagons(
        &mut self,
        fit: Fit,
        control: &Control,
    ) -> Result<(), DeadEnd> {
        if !self.removed.is_empty() {
            *self = self.compacted();
        }
        let mut agenda = Agenda::closed(self.nodes.len());
        (0..self.triangles.len()).for_each(|piece| agenda.admit(piece, piece as Piece));
        let mut check = Check {
            sizes: self.nodes.iter().map(|&[a, b, c, _]| [a, b, c]).collect(),
            apexes: self.triangles.iter().flat_map(|&[a, b, c]| [c, a, b, 0]).collect(),
            agenda,
            sides: Default::default(),
            jigsaw: self,
            fit,
        };
        for step in 0.. {
            let Some(piece) = check.agenda.next() else { break };
            if step % PIECES_BETWEEN_STOPS == 0 && control.should_stop() {
                break;
            }
            check.agenda.finish(piece as usize);
            check.examine(piece)?;
        }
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
                .any(|&side| self.sizes[piece as usize][side] == FREE)
            {
                continue;
            }
            let fits =
                self.fit.pentagons([0, 1, 2].map(|step| corners[(first + step) % 3]));
            let fits = |d: &Neighbour, e: &Neighbour| fits(d.apex, e.apex);
            let [before, after] = [&self.sides[first], &self.sides[second]];
            let lone = before.iter().filter(|d| !after.iter().any(|e| fits(d, e)));
            misfits.extend(lone.map(|d| (first, d.place)));
            let lone = after.iter().filter(|e| !before.iter().any(|d| fits(d, e)));
            misfits.extend(lone.map(|e| (second, e.place)));
        }
        let mut emptied = Vec::new();
        for (side, place) in misfits {
            self.part(counter(piece, side), place as usize, &mut emptied);
        }
        let known = self.jigsaw.removed.len();
        self.jigsaw.remove(emptied)?;
        for at in known..self.jigsaw.removed.len() {
            for place in self.jigsaw.links_of(self.jigsaw.removed[at]) {
                self.wake(owner(self.jigsaw.links[place]));
            }
        }
        Ok(())
    }

    fn list_neighbours(&mut self, piece: Piece) {
        let Check { jigsaw, sizes, apexes, sides, .. } = self;
        let mut places = jigsaw.links_of(piece);
        for (side, size) in sides.iter_mut().zip(sizes[piece as usize]) {
            side.clear();
            for place in places.by_ref().take(neighbours(size)) {
                let link = jigsaw.links[place];
                if let Some(&apex) = apexes.get(link as usize)
                    && jigsaw.has(owner(link))
                {
                    side.push(Neighbour { apex, place: place as u32 });
                }
            }
        }
    }

    /// Cuts the link at `place`, which belongs to the side `own`, and the link back.
    fn part(&mut self, own: Counter, place: usize, emptied: &mut Vec<Piece>) {
        // A link that is cut leads to the last node, which nothing reads.
        let nowhere = counter(self.jigsaw.nodes.len() as Piece - 1, 0);
        let other = self.jigsaw.links[place];
        if other == nowhere {
            return;
        }
        let mut places = self.jigsaw.links_of(owner(other));
        let back = places.find(|&at| self.jigsaw.links[at] == own);
        for (place, side) in [(place, own), (back.expect("links come in pairs"), other)] {
            self.jigsaw.links[place] = nowhere;
            let count = &mut self.jigsaw.nodes[owner(side) as usize][side_of(side)];
            *count -= 1;
            emptied.extend((*count == 0).then_some(owner(side)));
            self.wake(owner(side));
        }
    }

    fn wake(&mut self, piece: Piece) {
        self.agenda.wake(piece as usize, piece);
    }
}
