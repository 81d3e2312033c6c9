//! Candidate triangles as triples of numbered half-edges.

use melt_geometry::{Edge, PointId, PointSet, Triangle};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::effort::{Effort, Step};
use crate::window::sides_of;

/// Twice an edge's number, plus one if it runs towards the smaller end. It stands for
/// what lies on its left.
pub(super) type Half = u32;

/// The format's limit on lengths and given prices, which keeps their sums in range.
pub(super) const LARGEST: i64 = 1 << 59;
/// So many triangles or edges are taken between two looks at the limits.
pub(super) const BETWEEN_STOPS: usize = 1 << 16;

#[derive(Clone, Copy)]
pub(super) struct Link {
    pub edge: Edge,
    /// In whole units, rounded down. A segment has none.
    pub length: i64,
    /// Every solution has it, so its two sides are independent.
    pub is_fixed: bool,
}

#[derive(Default)]
pub(super) struct Complex {
    /// By length, and then by their ends.
    pub edges: Vec<Link>,
    /// Counter-clockwise from the last edge, which is the *base*. They are sorted.
    pub triangles: Vec<[Half; 3]>,
    /// Which of them are in the best solution so far.
    pub chosen: Vec<bool>,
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
        let mut triangles = candidates;
        for batch in triangles.chunks_mut(BETWEEN_STOPS) {
            for triangle in &mut *batch {
                *triangle = sides_of(*triangle).map(|[a, b]| {
                    let edge = Edge::new(a, b);
                    let number = numbers.entry(edge).or_insert_with(|| {
                        let is_segment = domain.is_segment(edge);
                        let length =
                            if is_segment { 0 } else { units(points, edge, power) };
                        let is_fixed = is_segment || boundary.contains(&edge);
                        edges.push((Link { edge, length, is_fixed }, edges.len()));
                        edges.len() as Half - 1
                    });
                    2 * *number + Half::from(a > b)
                });
            }
            Step::COMPLEX.spend(batch.len());
            if effort.should_stop() {
                return None;
            }
        }
        edges.sort_unstable_by_key(|(link, _)| (link.length, link.edge));
        let mut ranks = vec![0; edges.len()];
        (0..).zip(&edges).for_each(|(rank, &(_, number))| ranks[number] = 2 * rank);
        let ranked = |halves: [Half; 3]| {
            let mut halves = halves.map(|half| ranks[half as usize / 2] + half % 2);
            let base = (0..3).max_by_key(|&at| halves[at]).unwrap_or(0);
            halves.rotate_left(base);
            halves
        };
        triangles.iter_mut().for_each(|triangle| *triangle = ranked(*triangle));
        triangles.sort_unstable();
        triangles.dedup();
        let mut chosen = vec![false; triangles.len()];
        for &triangle in best {
            let half = |[a, b]: [PointId; 2]| {
                Some(2 * numbers.get(&Edge::new(a, b))? + Half::from(a > b))
            };
            let [a, b, c] = sides_of(triangle).map(half);
            chosen[triangles.binary_search(&ranked([a?, b?, c?])).ok()?] = true;
        }
        let edges = edges.into_iter().map(|(link, _)| link).collect();
        Some(Complex { edges, triangles, chosen })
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

    /// The places of the chosen triangles.
    pub fn solution(&self) -> impl Iterator<Item = usize> {
        (0..self.chosen.len()).filter(|&at| self.chosen[at])
    }

    /// A triangle pays for half of each side that is not fixed.
    pub fn doubled_cost(&self, triangle: usize) -> i64 {
        let links = self.triangles[triangle].iter().map(|&half| self.link(half));
        links.filter(|link| !link.is_fixed).map(|link| link.length).sum()
    }

    /// The length of the solution's edges that are not fixed.
    pub fn cost(&self) -> i64 {
        self.solution().map(|at| self.doubled_cost(at)).sum::<i64>() / 2
    }
}

/// The edge's length in units of ten to the `power`.
pub(super) fn units(points: &PointSet, edge: Edge, power: i32) -> i64 {
    points.length_in(edge, power).min(LARGEST as u64) as i64
}
