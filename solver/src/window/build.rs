//! Lists a window's triangles, centre by centre.

use melt_geometry::{PointId, PointSet, Star};
use rustc_hash::FxHashSet;

use super::corners::from_left_to_right;
use super::pruning::State;
use super::row::{Entry, Row};
use super::{Corner, Corners, Side, Window};
use crate::effort::{Effort, Step};
use crate::instance::Cutoff;

/// Sorting a point around a centre takes about as long as finding so many triangles.
pub(crate) const STAR_STEPS_PER_POINT: usize = 3;

impl Window {
    /// All triangles without a short edge, unless there are over `budget`.
    pub fn whole(
        points: &PointSet,
        cutoff: Cutoff,
        budget: usize,
        effort: &Effort,
    ) -> Option<Window> {
        let order = from_left_to_right(points);
        let mut builder = Builder::new(points, order.clone(), order.len());
        for (at, &centre) in order.iter().enumerate() {
            if effort.should_stop() || builder.triangles > budget {
                return None;
            }
            // No earlier point lies in a triangle of later ones.
            let later = &order[at..];
            let star = Star::within(points, centre, later, budget)?;
            Step::STAR.spend(STAR_STEPS_PER_POINT * later.len() + star.size());
            builder.add_centre(&star, cutoff.long_pairs(points));
        }
        Some(builder.finish(points))
    }

    /// The triangles without a short edge at each of the `wanted` points in turn, until
    /// there are over `budget`. `None` if the first alone has far more, or the effort is
    /// over.
    pub fn around(
        points: &PointSet,
        wanted: &[PointId],
        cutoff: Cutoff,
        budget: usize,
        effort: &Effort,
    ) -> Option<Window> {
        let firsts: FxHashSet<_> = wanted.iter().collect();
        let others = points.ids().iter().filter(|id| !firsts.contains(id));
        let order = wanted.iter().chain(others).copied().collect();
        let mut builder = Builder::new(points, order, wanted.len());
        for &centre in wanted {
            if effort.should_stop() {
                return None;
            }
            if builder.triangles > budget {
                break;
            }
            let Some(star) = Star::within(points, centre, points.ids(), budget) else {
                break;
            };
            Step::STAR.spend(STAR_STEPS_PER_POINT * points.len() + star.size());
            builder.add_centre(&star, cutoff.long_pairs(points));
        }
        (!builder.rows.is_empty()).then(|| builder.finish(points))
    }
}

struct Builder {
    corners: Corners,
    rows: Vec<Row>,
    /// For each corner that may become a centre, what its row has so far.
    entries: Vec<Vec<Entry>>,
    state: State,
    triangles: usize,
}

impl Builder {
    fn new(points: &PointSet, corners: Vec<PointId>, most_centres: usize) -> Builder {
        Builder {
            state: State::new(corners.len(), most_centres),
            corners: Corners::new(points, corners),
            rows: Vec::new(),
            entries: vec![Vec::new(); most_centres],
            triangles: 0,
        }
    }

    /// Takes the `star` of the next corner. `allows` says if an edge may have a triangle.
    fn add_centre(&mut self, star: &Star, allows: impl Fn(PointId, PointId) -> bool) {
        let Builder { corners, rows, entries, state, triangles } = self;
        let a = rows.len() as Corner;
        let centre = corners.id(a);
        let before = *triangles;
        corners.add_centre();
        // For each later corner, whether the edge to it is allowed.
        let mut spokes = vec![false; corners.len()];
        for &id in star.neighbours().iter().filter(|&&id| corners.of(id) > a) {
            spokes[corners.of(id) as usize] = allows(centre, id);
        }
        let mut own = std::mem::take(&mut entries[a as usize]);
        star.for_each_triangle(|second, third| {
            let [b, c] = [corners.of(second), corners.of(third)];
            if spokes[b as usize] && spokes[c as usize] && allows(second, third) {
                own.extend([Entry::new([a, b], c), Entry::new([c, a], b)]);
                if let Some(later) = entries.get_mut(b.min(c) as usize) {
                    later.push(Entry::new([b, c], a));
                }
                *triangles += 1;
            }
        });
        let row = Row::new(&own, a, corners.len());
        for b in a + 1..corners.len() as Corner {
            let counts = [[a, b], [b, a]].map(|side| row.apexes(side).len() as u32);
            state.add_edge([a, b], spokes[b as usize].then_some(counts));
        }
        rows.push(row);
        Step::WINDOW
            .spend(star.size() + 3 * (*triangles - before) + corners.len() - a as usize);
    }

    fn finish(self, points: &PointSet) -> Window {
        let Builder { corners, rows, mut state, .. } = self;
        let domain = points.domain();
        let side = |ends: [PointId; 2]| {
            Some(ends.map(|id| corners.of(id))).filter(|&side| !corners.is_open(side))
        };
        let boundary: Vec<Side> =
            domain.boundary().iter().copied().filter_map(side).collect();
        state.complete(&corners, &boundary);
        let mut inner: Vec<_> =
            domain.segments().iter().filter_map(|it| side(it.ends())).collect();
        let segments = inner.iter().map(|&side| corners.edge_number(side)).collect();
        let required = boundary.clone();
        let mut window = Window { corners, boundary, required, segments, rows, state };
        inner.retain(|&edge| !window.is_boundary(edge));
        window.required.extend(inner);
        window
    }
}
