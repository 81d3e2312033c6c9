//! Puts a jigsaw together: from a window, or from what is left of another.

use melt_geometry::Triangle;

use super::sieve::Sieve;
use super::star::Star;
use super::{Counter, FREE, Fit, Jigsaw, LINKS_AT_ONCE, Piece, counter, owner, side_of};
use crate::Control;
use crate::window::Window;

#[derive(Default)]
pub(super) struct Parts {
    /// Each with the number of its neighbours on each side.
    pub pieces: Vec<(Triangle, [u32; 3])>,
    /// The neighbours, in that order.
    pub links: Vec<Counter>,
}

impl Jigsaw {
    /// The jigsaw of a pruned window. `None` if out of time or too large.
    pub fn new(window: &Window, fit: Fit, control: &Control) -> Option<Jigsaw> {
        let parts = Sieve::new(window, fit).run(control)?;
        let triangles = parts.pieces.iter().map(|&(triangle, _)| triangle);
        let stars = Star::at_each(fit.points, window.centres(), triangles);
        Some(Jigsaw::assemble(parts, stars))
    }

    /// A copy without the pieces that have gone, in which each centre counts the slot
    /// that is its thinnest now.
    pub(super) fn compacted(&self) -> Jigsaw {
        let mut left = 0..;
        let renumber = |piece| self.has(piece).then(|| left.next()).flatten();
        let numbers: Vec<Option<Piece>> =
            (0..self.triangles.len() as Piece).map(renumber).collect();
        let mut parts = Parts::default();
        for piece in (0..numbers.len() as Piece).filter(|&piece| self.has(piece)) {
            let [first, second, third, _] = self.nodes[piece as usize];
            parts.pieces.push((self.triangles[piece as usize], [first, second, third]));
            parts.links.extend(self.links[self.links_of(piece)].iter().filter_map(
                |&link| {
                    Some(counter((*numbers.get(owner(link) as usize)?)?, side_of(link)))
                },
            ));
        }
        let stars = self.stars.iter().map(|star| star.renumbered(&numbers)).collect();
        let work = self.work + self.pieces_left() as u64;
        Jigsaw { work, ..Jigsaw::assemble(parts, stars) }
    }

    fn assemble(parts: Parts, stars: Vec<Star>) -> Jigsaw {
        let first_centre = parts.pieces.len() as Piece;
        let mut centres_of = vec![[None; 3]; parts.pieces.len()];
        let mut choices = Vec::with_capacity(stars.len());
        for (node, star) in (first_centre..).zip(&stars) {
            let pieces = star.thinnest_slot(|_| true).pieces;
            for &piece in &pieces {
                let mut places = centres_of[piece as usize].iter_mut();
                let free = places.find(|place| place.is_none());
                *free.expect("a piece has three corners") = Some(counter(node, 0));
            }
            choices.push(pieces.len() as u32);
        }
        let mut nodes = Vec::with_capacity(parts.pieces.len() + stars.len() + 1);
        let mut links =
            Vec::with_capacity(parts.links.len() + parts.pieces.len() + LINKS_AT_ONCE);
        let mut unread = &parts.links[..];
        for (&(_, counts @ [a, b, c]), centres) in parts.pieces.iter().zip(centres_of) {
            nodes.push([a, b, c, links.len() as u32]);
            let own;
            (own, unread) = unread.split_at(counts.map(neighbours).iter().sum());
            links.extend_from_slice(own);
            links.extend(centres.into_iter().flatten());
        }
        let rest = choices.into_iter().chain([FREE]);
        nodes.extend(rest.map(|count| [count, FREE, FREE, links.len() as u32]));
        links.extend([0; LINKS_AT_ONCE]);
        let triangles = parts.pieces.into_iter().map(|(triangle, _)| triangle).collect();
        Jigsaw {
            triangles,
            nodes,
            links,
            stars,
            removed: Vec::new(),
            uncounted: 0,
            work: 0,
            scratch: Default::default(),
        }
    }
}

/// The neighbours on a side with this count.
pub(super) fn neighbours(count: u32) -> usize {
    (count % FREE) as usize
}
