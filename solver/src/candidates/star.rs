//! The candidates at one centre, and the slots that they compete for.
//!
//! ```text
//!      r   q   p      A slot is the gap between two neighbouring edges at the centre.
//!       \  |  /       The candidates from p to q and from p to r both cover the slot
//!        \ | /        that starts at p. A triangulation has exactly one triangle in each
//!        centre       slot that any candidate covers.
//! ```
//!
//! Candidates support none across a segment. So where segments part a centre's triangles
//! into fans, each fan is a star of its own.

use melt_geometry::{PointId, PointSet, Triangle};

use super::{Candidate, Minimality};
use crate::effort::Step;

pub(super) struct Star {
    centre: PointId,
    /// The points that are too close to it at the horizon, and itself.
    pub close: u32,
    /// The other ends of its edges, counter-clockwise.
    ring: Vec<PointId>,
    wedges: Vec<Wedge>,
}

/// A candidate, and the places of its other two corners in the ring.
#[derive(Clone, Copy)]
struct Wedge {
    candidate: Candidate,
    from: u32,
    to: u32,
}

/// A candidate at a centre, and its other two corners.
type Corner = (Candidate, [PointId; 2]);

#[derive(Default)]
pub(super) struct Slot {
    /// The centre, and the other end of the edge that has the slot on its left.
    pub name: [PointId; 2],
    pub candidates: Vec<Candidate>,
}

impl Star {
    pub fn at_each(
        minimality: Minimality,
        centres: &[PointId],
        candidates: &[Triangle],
    ) -> Vec<Star> {
        let points = minimality.points;
        let mut numbers = vec![None; points.rows()];
        centres.iter().zip(0u32..).for_each(|(&id, at)| numbers[id as usize] = Some(at));
        let mut corners = vec![Vec::new(); centres.len()];
        for (candidate, &[a, b, c]) in (0..).zip(candidates) {
            for [centre, from, to] in [[a, b, c], [b, c, a], [c, a, b]] {
                if let Some(at) = numbers[centre as usize] {
                    corners[at as usize].push((candidate, [from, to]));
                }
            }
        }
        let mut places = vec![0; points.rows()];
        let mut is_listed = vec![false; points.rows()];
        let star = |(&centre, corners): (&PointId, Vec<Corner>)| {
            let is_new =
                |&id: &PointId| !std::mem::replace(&mut is_listed[id as usize], true);
            let ends = corners.iter().flat_map(|&(_, ends)| ends).filter(is_new);
            let ring = ring(points, centre, ends.collect());
            ring.iter().for_each(|&id| is_listed[id as usize] = false);
            (0..).zip(&ring).for_each(|(place, &id)| places[id as usize] = place);
            let wedge = |(candidate, ends): Corner| {
                let [from, to] = ends.map(|id| places[id as usize]);
                Wedge { candidate, from, to }
            };
            let wedges = corners.into_iter().map(wedge).collect();
            Star { centre, close: count_close(minimality, centre), ring, wedges }
        };
        let fans = centres.iter().zip(corners).flat_map(|(centre, corners)| {
            by_fan(points, *centre, corners).into_iter().map(move |fan| (centre, fan))
        });
        fans.map(star).collect()
    }

    /// Its candidates.
    pub fn len(&self) -> usize {
        self.wedges.len()
    }

    /// The less of this it has with so many candidates in its slot, the sooner that is
    /// searched. Among close points most candidates fail, so a wide slot there teaches
    /// more than a thin one elsewhere.
    pub fn slack(&self, choices: u32) -> f64 {
        f64::from(choices) / f64::from(self.close).powi(2)
    }

    /// With only the candidates that have a new number, and their edges.
    pub fn renumbered(&self, numbers: &[Option<Candidate>]) -> Star {
        let renumber = |wedge: &Wedge| {
            Some(Wedge { candidate: numbers[wedge.candidate as usize]?, ..*wedge })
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

    /// The slot with the fewest candidates, of those that leave a choice if any does.
    pub fn thinnest_slot(&self, is_left: impl Fn(Candidate) -> bool) -> Slot {
        let wedges: Vec<_> =
            self.wedges.iter().filter(|it| is_left(it.candidate)).collect();
        let mut changes = vec![0i32; self.ring.len()];
        for wedge in &wedges {
            changes[wedge.from as usize] += 1;
            changes[wedge.to as usize] -= 1;
            changes[0] += i32::from(wedge.to < wedge.from);
        }
        Step::WEDGE.spend(self.wedges.len() + wedges.len() + self.ring.len());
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
            candidates: covering.map(|wedge| wedge.candidate).collect(),
        }
    }
}

fn by_fan(points: &PointSet, centre: PointId, corners: Vec<Corner>) -> Vec<Vec<Corner>> {
    let starts = ring(points, centre, points.domain().fans(centre));
    if starts.len() < 2 {
        return vec![corners];
    }
    let mut fans = vec![Vec::new(); starts.len()];
    for corner @ (_, [from, _]) in corners {
        let passed =
            starts.partition_point(|&it| points.by_angle(centre, it, from).is_le());
        fans[passed % starts.len()].push(corner);
    }
    fans
}

fn count_close(minimality: Minimality, centre: PointId) -> u32 {
    let is_long = minimality.horizon.long_pairs_by_length(minimality.points);
    let is_close = |&&id: &&PointId| id == centre || !is_long(centre, id);
    minimality.points.ids().iter().filter(is_close).count() as u32
}

/// The other ends of some edges, counter-clockwise around `centre`.
fn ring(points: &PointSet, centre: PointId, mut ring: Vec<PointId>) -> Vec<PointId> {
    ring.sort_unstable_by(|&p, &q| points.by_angle(centre, p, q));
    ring
}
