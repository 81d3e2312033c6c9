//! Puts a jigsaw together: from a window, from all points, or from what is left of another.

use melt_geometry::{PointId, Triangle};

use super::hinges::Hinges;
use super::star::Star;
use super::{
    Counter, FREE, Fit, Jigsaw, LINKS_AT_ONCE, Node, Piece, counter, owner, side_of,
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
        let sizes = (0..).zip(&jigsaw.sizes);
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
        let stars = self.stars.iter().map(|star| star.renumbered(&numbers)).collect();
        let mut assembly = Assembly::new(self.pieces_left(), stars);
        let mut triangles = Vec::with_capacity(self.pieces_left());
        for piece in (0..numbers.len() as Piece).filter(|&piece| self.has(piece)) {
            let links = &self.links[self.links_of(piece)];
            assembly.links.extend(links.iter().filter_map(renumbered));
            let [first, second, third, _] = self.nodes[piece as usize];
            assembly.end_piece([first, second, third]);
            triangles.push(self.triangles[piece as usize]);
        }
        let work = self.work + self.pieces_left() as u64;
        Jigsaw { work, ..assembly.finish(triangles) }
    }
}

/// A jigsaw that gets its pieces one by one.
pub(super) struct Assembly {
    /// The next piece's neighbours go here, side by side.
    pub links: Vec<Counter>,
    /// Where they start.
    start: u32,
    nodes: Vec<Node>,
    stars: Vec<Star>,
    /// For each centre, the number of pieces in its slot.
    choices: Vec<u32>,
    /// The pieces in those slots with the centres' counters, the last piece first.
    slots: Vec<(Piece, Counter)>,
}

impl Assembly {
    pub fn new(pieces: usize, stars: Vec<Star>) -> Assembly {
        let mut choices = Vec::with_capacity(stars.len());
        let mut slots = Vec::new();
        for (node, star) in (pieces as Piece..).zip(&stars) {
            let slot = star.thinnest_slot(|_| true);
            choices.push(slot.pieces.len() as u32);
            slots.extend(slot.pieces.into_iter().map(|piece| (piece, counter(node, 0))));
        }
        slots.sort_unstable_by(|one, other| other.cmp(one));
        let nodes = Vec::with_capacity(pieces + stars.len() + 1);
        Assembly { links: Vec::new(), start: 0, nodes, stars, choices, slots }
    }

    /// `counts` says how many of the new links belong to each side.
    #[inline]
    pub fn end_piece(&mut self, [a, b, c]: [u32; 3]) {
        let piece = self.nodes.len() as Piece;
        self.nodes.push([a, b, c, self.start]);
        while let Some((_, centre)) = self.slots.pop_if(|it| it.0 == piece) {
            self.links.push(centre);
        }
        self.start = self.links.len() as u32;
    }

    pub fn finish(self, triangles: Vec<Triangle>) -> Jigsaw {
        let Assembly { mut links, start, mut nodes, stars, choices, .. } = self;
        let sizes = nodes.iter().map(|&[a, b, c, _]| [a, b, c]).collect();
        let rest = choices.into_iter().chain([FREE]);
        nodes.extend(rest.map(|count| [count, FREE, FREE, start]));
        links.extend([0; LINKS_AT_ONCE]);
        Jigsaw {
            triangles,
            nodes,
            links,
            sizes,
            stars,
            removed: Vec::new(),
            uncounted: 0,
            work: 0,
            gathered: Vec::new(),
            copies: Default::default(),
        }
    }
}
