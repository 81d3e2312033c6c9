//! Puts a jigsaw together: from a window, from all points, or from what is left of another.

use melt_geometry::{PointId, Triangle};

use super::hinges::Hinges;
use super::star::Star;
use super::{
    Counter, FREE, Fit, Jigsaw, LINKS_AT_ONCE, Node, Piece, counter, node, owner, side_of,
};
use crate::Control;
use crate::instance::Cutoff;
use crate::window::{Corners, Window};

impl Jigsaw {
    /// The jigsaw of a pruned window. `None` if out of time or too large.
    pub fn new(window: &Window, fit: Fit, control: &Control) -> Option<Jigsaw> {
        let hinges = Hinges::of_window(window, fit, control)?;
        Jigsaw::of_hinges(hinges, window.centres(), fit, control)
    }

    /// The jigsaw of all points, without ever holding all their triangles. `None` if out
    /// of time, or if it must hold more than `budget`.
    pub fn of_all(
        fit: Fit,
        cutoff: Cutoff,
        budget: usize,
        control: &Control,
    ) -> Option<Jigsaw> {
        let corners = Corners::of_all(fit.points);
        let hinges = Hinges::of_all(&corners, fit, cutoff, budget, control)?;
        Jigsaw::of_hinges(hinges, corners.centres(), fit, control)
    }

    fn of_hinges(
        hinges: Hinges,
        centres: &[PointId],
        fit: Fit,
        control: &Control,
    ) -> Option<Jigsaw> {
        let mut jigsaw = hinges.sifted(fit, control)?.link(centres, fit, control)?;
        let sizes = (0..).zip(&jigsaw.sizes[..jigsaw.triangles.len()]);
        let lone: Vec<_> = sizes.filter(|it| it.1.contains(&0)).map(|it| it.0).collect();
        // A dead end stays, and whatever comes next will see it.
        let _ = jigsaw.remove(lone);
        Some(jigsaw)
    }

    /// A copy without the pieces that have gone, in which each centre counts the slot
    /// that is its thinnest now.
    pub(super) fn compacted(&self) -> Jigsaw {
        let mut left = 0..;
        let renumber = |piece| self.has(piece).then(|| left.next()).flatten();
        let numbers: Vec<Option<Piece>> =
            (0..self.triangles.len() as Piece).map(renumber).collect();
        let renumbered = |&link: &Counter| {
            Some(counter((*numbers.get(owner(link) as usize)?)?, side_of(link)))
        };
        let stars = self.stars.iter().map(|star| star.renumbered(&numbers));
        let stars: Vec<_> = stars.collect();
        let mut assembly = Assembly::new(self.pieces_left(), thinnest_slots(&stars));
        let mut triangles = Vec::with_capacity(self.pieces_left());
        for piece in (0..numbers.len() as Piece).filter(|&piece| self.has(piece)) {
            let mut sizes = self.sizes[piece as usize];
            for (size, links) in sizes.iter_mut().zip(self.links_by_side(piece)) {
                let start = assembly.links.len();
                assembly.links.extend(self.links[links].iter().filter_map(renumbered));
                if *size != FREE {
                    *size = (assembly.links.len() - start) as u32;
                }
            }
            assembly.end_piece(sizes);
            triangles.push(self.triangles[piece as usize]);
        }
        let work = self.work + self.pieces_left() as u64;
        Jigsaw { work, ..assembly.finish(triangles, stars) }
    }
}

/// The pieces in the thinnest slot of each star.
pub(super) fn thinnest_slots(stars: &[Star]) -> Vec<Vec<Piece>> {
    stars.iter().map(|star| star.thinnest_slot(|_| true).pieces).collect()
}

/// A jigsaw that gets its pieces one by one.
pub(super) struct Assembly {
    /// The next piece's neighbours go here, side by side.
    pub links: Vec<Counter>,
    starts: Vec<u32>,
    sizes: Vec<[u32; 3]>,
    /// For each centre, the pieces that it counts.
    slots: Vec<Vec<Piece>>,
    /// Those pieces with the centres' counters, the last piece first.
    counted: Vec<(Piece, Counter)>,
}

impl Assembly {
    pub fn new(pieces: usize, slots: Vec<Vec<Piece>>) -> Assembly {
        let mut counted = Vec::new();
        for (centre, slot) in (pieces as Piece..).zip(&slots) {
            counted.extend(slot.iter().map(|&piece| (piece, counter(centre, 0))));
        }
        counted.sort_unstable_by(|one, other| other.cmp(one));
        let sizes = Vec::with_capacity(pieces + slots.len());
        let mut starts = Vec::with_capacity(pieces + slots.len() + 1);
        starts.push(0);
        Assembly { links: Vec::new(), starts, sizes, slots, counted }
    }

    /// `sizes` says how many of the new links belong to each side.
    #[inline]
    pub fn end_piece(&mut self, sizes: [u32; 3]) {
        let piece = self.sizes.len() as Piece;
        self.sizes.push(sizes);
        while let Some((_, centre)) = self.counted.pop_if(|it| it.0 == piece) {
            self.links.push(centre);
        }
        self.starts.push(self.links.len() as u32);
    }

    pub fn finish(self, triangles: Vec<Triangle>, stars: Vec<Star>) -> Jigsaw {
        let Assembly { mut links, mut starts, mut sizes, slots, .. } = self;
        let mut nodes = Vec::with_capacity(sizes.len() + slots.len() + 1);
        nodes.extend(sizes.iter().copied().map(node::of_piece));
        for slot in slots {
            nodes.push(node::of_centre(slot.len() as u32));
            sizes.push([slot.len() as u32, FREE, FREE]);
            links.extend(slot.into_iter().map(|piece| counter(piece, 0)));
            starts.push(links.len() as u32);
        }
        nodes.push(Node::default());
        links.extend([0; LINKS_AT_ONCE]);
        Jigsaw {
            triangles: triangles.into(),
            nodes,
            links: links.into(),
            starts: starts.into(),
            sizes: sizes.into(),
            stars: stars.into(),
            removed: Vec::new(),
            uncounted: 0,
            work: 0,
            gathered: Vec::new(),
            copies: Default::default(),
        }
    }
}
