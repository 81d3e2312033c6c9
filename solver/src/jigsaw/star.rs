//! The pieces at one centre, and the slots that they compete for.
//!
//! ```text
//!      r   q   p         A slot is the gap between two neighbouring edges at the centre.
//!       \  |  /          The pieces from p to q and from p to r both cover the slot that
//!        \ | /           starts at p. A triangulation has exactly one piece in each slot
//!        centre          that any piece covers.
//! ```

use melt_geometry::{PointId, PointSet, Triangle};

use super::{Fit, Piece};

pub(super) struct Star {
    centre: PointId,
    /// The points that are too close to it at the horizon, and itself.
    pub crowd: u32,
    /// The other ends of its edges, counter-clockwise.
    ring: Vec<PointId>,
    wedges: Vec<Wedge>,
}

/// A piece, and the places of its other two corners in the ring.
#[derive(Clone, Copy)]
struct Wedge {
    piece: Piece,
    from: u32,
    to: u32,
}

#[derive(Default)]
pub(super) struct Slot {
    /// The centre, and the other end of the edge that has the slot on its left.
    pub name: [PointId; 2],
    pub pieces: Vec<Piece>,
}

impl Star {
    pub fn at_each(fit: Fit, centres: &[PointId], pieces: &[Triangle]) -> Vec<Star> {
        let points = fit.points;
        let mut numbers = vec![None; points.rows()];
        centres.iter().zip(0u32..).for_each(|(&id, at)| numbers[id as usize] = Some(at));
        let mut corners = vec![Vec::new(); centres.len()];
        for (piece, &[a, b, c]) in (0..).zip(pieces) {
            for [centre, from, to] in [[a, b, c], [b, c, a], [c, a, b]] {
                if let Some(at) = numbers[centre as usize] {
                    corners[at as usize].push((piece, [from, to]));
                }
            }
        }
        let mut places = vec![0; points.rows()];
        let mut last_seen_from = vec![None; points.rows()];
        let star = |(&centre, corners): (&PointId, Vec<(Piece, [PointId; 2])>)| {
            let is_new = |&id: &PointId| {
                last_seen_from[id as usize].replace(centre) != Some(centre)
            };
            let ends = corners.iter().flat_map(|&(_, ends)| ends).filter(is_new);
            let ring = ring(points, centre, ends.collect());
            (0..).zip(&ring).for_each(|(place, &id)| places[id as usize] = place);
            let wedge = |(piece, ends): (Piece, [PointId; 2])| {
                let [from, to] = ends.map(|id| places[id as usize]);
                Wedge { piece, from, to }
            };
            let wedges = corners.into_iter().map(wedge).collect();
            Star { centre, crowd: crowd(fit, centre), ring, wedges }
        };
        centres.iter().zip(corners).map(star).collect()
    }

    /// The less of this it has with so many pieces in its slot, the sooner that is searched.
    /// In a crowd most pieces fail, so a wide slot there teaches more than a thin one
    /// elsewhere.
    pub fn slack(&self, choices: u32) -> f64 {
        f64::from(choices) / f64::from(self.crowd).powi(2)
    }

    /// With only the pieces that have a new number, and their edges.
    pub fn renumbered(&self, numbers: &[Option<Piece>]) -> Star {
        let renumber = |wedge: &Wedge| {
            Some(Wedge { piece: numbers[wedge.piece as usize]?, ..*wedge })
        };
        let mut wedges: Vec<_> = self.wedges.iter().filter_map(renumber).collect();
        let mut places = vec![0; self.ring.len()];
        for wedge in &wedges {
            places[wedge.from as usize] = 1;
            places[wedge.to as usize] = 1;
        }
        let mut ring = Vec::new();
        for (place, &id) in places.iter_mut().zip(&self.ring) {
            if std::mem::replace(place, ring.len() as u32) == 1 {
                ring.push(id);
            }
        }
        for wedge in &mut wedges {
            wedge.from = places[wedge.from as usize];
            wedge.to = places[wedge.to as usize];
        }
        Star { ring, wedges, ..*self }
    }

    /// The slot with the fewest pieces, of those that leave a choice if any does.
    pub fn thinnest_slot(&self, is_left: impl Fn(Piece) -> bool) -> Slot {
        let wedges: Vec<_> = self.wedges.iter().filter(|it| is_left(it.piece)).collect();
        let mut changes = vec![0i32; self.ring.len()];
        for wedge in &wedges {
            changes[wedge.from as usize] += 1;
            changes[wedge.to as usize] -= 1;
            changes[0] += i32::from(wedge.to < wedge.from);
        }
        let depths = changes.into_iter().scan(0, |depth, change| {
            *depth += change;
            Some(*depth)
        });
        let covered = (0u32..).zip(depths).filter(|&(_, depth)| depth > 0);
        let Some((gap, _)) = covered.min_by_key(|&(_, depth)| (depth == 1, depth)) else {
            return Slot::default();
        };
        let covering = wedges.into_iter().filter(|wedge| match wedge.from < wedge.to {
            true => wedge.from <= gap && gap < wedge.to,
            false => wedge.from <= gap || gap < wedge.to,
        });
        Slot {
            name: [self.centre, self.ring[gap as usize]],
            pieces: covering.map(|wedge| wedge.piece).collect(),
        }
    }
}

fn crowd(fit: Fit, centre: PointId) -> u32 {
    let is_long = fit.horizon.long_pairs(fit.points);
    let is_close = |&&id: &&PointId| id == centre || !is_long(centre, id);
    fit.points.ids().iter().filter(is_close).count() as u32
}

/// The other ends of some edges, counter-clockwise around `centre`.
fn ring(points: &PointSet, centre: PointId, mut ring: Vec<PointId>) -> Vec<PointId> {
    let half = |id| points.lexicographic(centre, id);
    ring.sort_unstable_by(|&p, &q| {
        half(p).cmp(&half(q)).then_with(|| points.orient(centre, q, p))
    });
    ring
}
