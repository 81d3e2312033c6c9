//! A window's remaining triangles by slot, and the exact check of weights on them.

use std::ops::Range;

use melt_geometry::{Edge, PointId, PointSet, Triangle};

use crate::effort::Step;
use crate::window::{self, Window, sides_of};

/// Rounded weights are at most this, which leaves the verifier's limit far away.
const LARGEST_WEIGHT: f64 = (1u64 << 30) as f64;
/// The number here of all the edges that the window leaves open. They weigh nothing.
pub(super) const OPEN: usize = 0;

/// For some edges, the weight from the smaller end to the larger.
pub(crate) type EdgeWeights = Vec<(Edge, i64)>;

/// A place in [`Relaxation::edges`].
pub(super) type EdgeNumber = u32;

/// Twice its edge's number, plus one for the side left of the way to the smaller end.
pub(super) type Side = u32;

pub(crate) struct Relaxation {
    /// Any edge stands in the place of the open ones.
    pub(super) edges: Vec<Edge>,
    /// The sides of each triangle, slot by slot.
    pub(super) triangles: Vec<[Side; 3]>,
    pub(super) slots: Vec<Slot>,
    /// The inner side of each boundary edge.
    pub(super) boundary: Vec<Side>,
}

pub(super) struct Slot {
    pub triangles: Range<usize>,
    /// Beyond the centres, a triangle that the window lacks may fill it, at no weight.
    pub is_complete: bool,
}

impl Relaxation {
    pub fn new(points: &PointSet, window: &Window) -> Relaxation {
        let mut by_slot = vec![Vec::new(); 2 * points.rows()];
        let corners = &window.corners;
        let number = |side: window::Side| {
            let [from, to] = corners.ids_of(side);
            match corners.is_open(side) {
                true => 2 * OPEN as Side,
                false => {
                    2 * (1 + corners.edge_number(side) as Side) + Side::from(from > to)
                }
            }
        };
        window.triangles_left().for_each(|triangle| {
            let (middle, is_above) = slot_of(points, corners.ids_of(triangle));
            let slot = 2 * middle as usize + usize::from(is_above);
            by_slot[slot].push(sides_of(triangle).map(number));
        });
        let mut triangles = Vec::with_capacity(by_slot.iter().map(Vec::len).sum());
        let mut slots = Vec::new();
        for (slot, members) in (0..).zip(by_slot) {
            let start = triangles.len();
            triangles.extend(members);
            if start < triangles.len() {
                let is_complete = corners.is_centre(corners.of(slot / 2));
                slots.push(Slot { triangles: start..triangles.len(), is_complete });
            }
        }
        let boundary = window.boundary.iter().copied().map(number).collect();
        let pairs = corners.edges().take(1).chain(corners.edges());
        let edges = pairs.map(|pair| corners.edge(pair)).collect();
        let mut relaxation = Relaxation { edges, triangles, slots, boundary };
        relaxation.renumber_edges();
        Step::TERM.spend(3 * relaxation.triangles.len());
        relaxation
    }

    /// Keeps the edges that are in use.
    fn renumber_edges(&mut self) {
        let mut used = vec![OPEN as EdgeNumber];
        let mut numbers = vec![None; self.edges.len()];
        numbers[OPEN] = Some(OPEN as EdgeNumber);
        for side in self.triangles.as_flattened_mut().iter_mut().chain(&mut self.boundary)
        {
            let number = *numbers[*side as usize / 2].get_or_insert_with(|| {
                used.push(*side / 2);
                used.len() as EdgeNumber - 1
            });
            *side = 2 * number + *side % 2;
        }
        self.edges = used.iter().map(|&edge| self.edges[edge as usize]).collect();
    }

    /// Rounds one weight for each edge, and returns them if they refute the window.
    pub(super) fn check(&self, weights: &[f64]) -> Option<EdgeWeights> {
        let largest = weights.iter().fold(0.0, |most, weight| weight.abs().max(most));
        let round = |weight: &f64| (weight / largest * LARGEST_WEIGHT).round() as i64;
        let mut rounded: Vec<i64> = weights.iter().map(round).collect();
        rounded[OPEN] = 0;
        if self.excess(&rounded) >= 0 {
            return None;
        }
        let rounded = self.coarsest(rounded);
        let weighted = self.edges.iter().copied().zip(rounded);
        Some(weighted.filter(|&(_, weight)| weight != 0).collect())
    }

    /// Drops the digits that the refutation can spare, to keep the certificate short.
    fn coarsest(&self, mut weights: Vec<i64>) -> Vec<i64> {
        const BITS_PER_TRY: u32 = 4;
        let coarser = |weight: &i64| (weight + (1 << (BITS_PER_TRY - 1))) >> BITS_PER_TRY;
        loop {
            let next: Vec<i64> = weights.iter().map(coarser).collect();
            if next == weights || self.excess(&next) >= 0 {
                return weights;
            }
            weights = next;
        }
    }

    /// By how much the heaviest triangles of all slots outweigh the boundary.
    fn excess(&self, weights: &[i64]) -> i64 {
        let of_side = |&side: &Side| {
            let weight = weights[side as usize / 2];
            if side.is_multiple_of(2) { weight } else { -weight }
        };
        let heaviest = |slot: &Slot| {
            let members = self.triangles[slot.triangles.clone()].iter();
            let listed = members.map(|sides| sides.iter().map(of_side).sum::<i64>());
            listed.fold(if slot.is_complete { i64::MIN } else { 0 }, i64::max)
        };
        let triangles: i64 = self.slots.iter().map(heaviest).sum();
        triangles - self.boundary.iter().map(of_side).sum::<i64>()
    }
}

/// The middle corner, and whether the triangle lies above it.
pub(crate) fn slot_of(points: &PointSet, [a, b, c]: Triangle) -> (PointId, bool) {
    // Counter-clockwise, the lower outline of a triangle runs from left to right.
    let runs_right = |from, to| points.lexicographic(from, to).is_lt();
    let [ab, bc, ca] = [runs_right(a, b), runs_right(b, c), runs_right(c, a)];
    if ab == bc {
        (b, ab)
    } else if bc == ca {
        (c, bc)
    } else {
        (a, ca)
    }
}
