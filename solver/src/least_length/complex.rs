//! Candidate triangles as triples of numbered half-edges, by their slots.

use std::ops::Range;

use melt_geometry::{Edge, PointId, PointSet, Triangle};
use rustc_hash::{FxHashMap, FxHashSet};

use super::cuts::Cut;
use crate::effort::{Effort, Step};
use crate::farkas::slot_of;
use crate::window::{from_corner, sides_of};

/// Twice an edge's number, plus one if it runs towards the smaller end. It stands for
/// what lies on its left.
pub(super) type Half = u32;

/// The format's limit on lengths and shifts, which keeps their sums in range.
pub(super) const LARGEST: i64 = 1 << 59;
/// So many triangles or edges are taken between two looks at the limits.
pub(super) const BETWEEN_STOPS: usize = 1 << 16;

#[derive(Clone, Copy)]
pub(super) struct Link {
    pub edge: Edge,
    /// Every solution has it, so its two sides are independent.
    pub is_fixed: bool,
}

pub(super) struct Complex {
    /// By length, and then by their ends.
    pub edges: Vec<Link>,
    /// What a triangle pays for each half-edge. The two of an edge add up to its length, in
    /// whole units and rounded down. A segment has none.
    pub prices: Vec<i64>,
    /// Counter-clockwise.
    pub triangles: Vec<[Half; 3]>,
    /// A solution has one triangle of each of these ranges.
    pub slots: Vec<Range<usize>>,
    /// The triangle of each slot in the best solution so far.
    pub chosen: Vec<usize>,
    pub cuts: Vec<Cut>,
}

/// Something of each triangle, listed for each of its half-edges.
pub(super) struct Flanks<T> {
    starts: Vec<u32>,
    all: Vec<T>,
}

impl Complex {
    /// `None` if out of work, or if the `candidates` lack a triangle of `best`.
    pub fn new(
        points: &PointSet,
        candidates: Vec<Triangle>,
        best: &[Triangle],
        power: i32,
        effort: &Effort,
    ) -> Option<Complex> {
        let domain = points.domain();
        let boundary: FxHashSet<_> =
            domain.boundary().iter().copied().map(Edge::from).collect();
        let mut numbers = FxHashMap::default();
        let mut edges = Vec::new();
        let mut slotted = Vec::with_capacity(candidates.len());
        for batch in candidates.chunks(BETWEEN_STOPS) {
            for &triangle in batch {
                let (slot, triangle) = with_slot(points, triangle);
                let halves = sides_of(triangle).map(|[a, b]| {
                    let edge = Edge::new(a, b);
                    let number = numbers.entry(edge).or_insert_with(|| {
                        let length = match domain.is_segment(edge) {
                            true => 0,
                            false => units(points, edge, power),
                        };
                        edges.push((length, edge, edges.len()));
                        edges.len() as Half - 1
                    });
                    2 * *number + Half::from(a > b)
                });
                slotted.push((slot, halves));
            }
            Step::COMPLEX.spend(batch.len());
            if effort.should_stop() {
                return None;
            }
        }
        drop(candidates);
        edges.sort_unstable();
        let mut ranks = vec![0; edges.len()];
        (0..).zip(&edges).for_each(|(rank, &(.., number))| ranks[number] = 2 * rank);
        let ranked = |half: Half| ranks[half as usize / 2] + half % 2;
        slotted.iter_mut().for_each(|(_, halves)| *halves = halves.map(ranked));
        slotted.sort_unstable();
        slotted.dedup();
        let place = |&triangle: &Triangle| {
            let half = |[a, b]: [PointId; 2]| {
                Some(ranked(2 * numbers.get(&Edge::new(a, b))? + Half::from(a > b)))
            };
            let (slot, triangle) = with_slot(points, triangle);
            let [a, b, c] = sides_of(triangle).map(half);
            slotted.binary_search(&(slot, [a?, b?, c?])).ok()
        };
        let mut chosen = best.iter().map(place).collect::<Option<Vec<_>>>()?;
        chosen.sort_unstable();
        let link = |&(_, edge, _): &(i64, Edge, usize)| Link {
            edge,
            is_fixed: domain.is_segment(edge) || boundary.contains(&edge),
        };
        Some(Complex {
            edges: edges.iter().map(link).collect(),
            prices: edges.iter().flat_map(|&(length, ..)| [length / 2; 2]).collect(),
            triangles: slotted.iter().map(|it| it.1).collect(),
            slots: ranges(
                slotted.chunk_by(|one, other| one.0 == other.0).map(<[_]>::len),
            ),
            chosen,
            cuts: Vec::new(),
        })
    }

    #[inline]
    pub fn link(&self, half: Half) -> &Link {
        &self.edges[half as usize / 2]
    }

    /// From where to where it runs.
    #[inline]
    pub fn ends(&self, half: Half) -> [PointId; 2] {
        let [a, b] = self.link(half).edge.ends();
        if half.is_multiple_of(2) { [a, b] } else { [b, a] }
    }

    pub fn corners(&self, triangle: usize) -> Triangle {
        self.triangles[triangle].map(|half| self.ends(half)[0])
    }

    pub fn slot(&self, triangle: usize) -> usize {
        self.slots.partition_point(|slot| slot.end <= triangle)
    }

    /// Those of its sides on which it must agree with a neighbour.
    #[inline]
    pub fn open_sides(&self, triangle: usize) -> impl Iterator<Item = Half> {
        self.triangles[triangle].into_iter().filter(|&half| !self.link(half).is_fixed)
    }

    /// Lists what `items` says of each side of each triangle.
    pub fn flanks<T: Copy + Default>(
        &self,
        items: impl Fn(usize) -> [T; 3],
    ) -> Flanks<T> {
        let mut starts = vec![0; self.prices.len() + 1];
        self.triangles.as_flattened().iter().for_each(|&half| starts[half as usize] += 1);
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut all = vec![T::default(); 3 * self.triangles.len()];
        for (at, halves) in self.triangles.iter().enumerate() {
            for (&half, item) in halves.iter().zip(items(at)) {
                starts[half as usize] -= 1;
                all[starts[half as usize] as usize] = item;
            }
        }
        Step::LINK.spend(all.len());
        Flanks { starts, all }
    }
}

impl<T> Flanks<T> {
    /// Those of an edge's two halves.
    #[inline]
    pub fn beside(&self, edge: usize) -> [&[T]; 2] {
        [2 * edge, 2 * edge + 1].map(|half| {
            &self.all[self.starts[half] as usize..self.starts[half + 1] as usize]
        })
    }
}

/// Its slot, and the triangle from that slot's corner on, so that equal ones look alike.
fn with_slot(points: &PointSet, triangle: Triangle) -> ((PointId, bool), Triangle) {
    let slot @ (middle, _) = slot_of(points, triangle);
    (slot, from_corner(triangle, middle))
}

/// One after the other, from 0 on.
pub(super) fn ranges(lengths: impl Iterator<Item = usize>) -> Vec<Range<usize>> {
    lengths
        .scan(0, |end, length| Some(std::mem::replace(end, *end + length)..*end))
        .collect()
}

/// The edge's length in units of ten to the `power`.
pub(super) fn units(points: &PointSet, edge: Edge, power: i32) -> i64 {
    points.length_in(edge, power).min(LARGEST as u64) as i64
}

/// Those of the boundary's edges that are no segments.
pub(super) fn free_boundary_units(points: &PointSet, power: i32) -> Vec<i64> {
    let boundary = points.domain().boundary().iter().copied().map(Edge::from);
    let free = boundary.filter(|&edge| !points.domain().is_segment(edge));
    free.map(|edge| units(points, edge, power)).collect()
}
