//! Finding the edges that cross a given one (section 5.1.3).

use melt_geometry::{Edge, PointSet};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, Envelope, RTree, RTreeObject, SelectionFunction};

use crate::Crossings;
use crate::effort::Step;

type Leaf = GeomWithData<Rectangle<[f64; 2]>, u32>;

/// Boxes grow by this share of the largest coordinate. It is thousands of times the
/// rounding error of a position and of the side test below, so the tree never hides a
/// crossing; the exact predicate decides the rest.
const MARGIN: f64 = 1.0 / (1u64 << 40) as f64;

/// A query takes about as long as testing so many pairs.
const QUERY_STEPS: usize = 10;

/// A list of edges that answers which of them cross a query edge.
pub(super) struct CrossingFinder<'a> {
    points: &'a PointSet,
    edges: &'a [Edge],
    tree: Option<RTree<Leaf>>,
}

impl<'a> CrossingFinder<'a> {
    pub fn new(points: &'a PointSet, edges: &'a [Edge], crossings: Crossings) -> Self {
        let tree = (crossings == Crossings::Aabb).then(|| {
            let largest = points
                .ids()
                .iter()
                .flat_map(|&id| points.position(id))
                .map(f64::abs)
                .fold(0.0, f64::max);
            let margin = largest * MARGIN;
            let leaf = |(edge, place): (&Edge, u32)| {
                let [a, b] = edge.ends().map(|id| points.position(id));
                let tight = AABB::from_corners(a, b);
                let low = tight.lower().map(|x| x - margin);
                let high = tight.upper().map(|x| x + margin);
                Leaf::new(Rectangle::from_corners(low, high), place)
            };
            RTree::bulk_load(edges.iter().zip(0..).map(leaf).collect())
        });
        CrossingFinder { points, edges, tree }
    }

    /// Calls `found` with the place of each edge, from place `first` on, that crosses
    /// `query`.
    pub fn for_each(&self, query: Edge, first: u32, found: impl FnMut(u32)) {
        let mut tested = 0;
        let crosses = |&place: &u32| {
            tested += 1;
            place >= first && self.points.crosses(query, self.edges[place as usize])
        };
        match &self.tree {
            None => (first..self.edges.len() as u32).filter(crosses).for_each(found),
            Some(tree) => {
                let [from, to] = query.ends().map(|id| self.points.position(id));
                let segment = Segment { from, to, extent: AABB::from_corners(from, to) };
                tree.locate_with_selection_function(segment)
                    .map(|leaf| leaf.data)
                    .filter(crosses)
                    .for_each(found);
            }
        }
        Step::CROSSING.spend(tested + QUERY_STEPS);
    }
}

/// Selects the boxes that a segment passes through.
struct Segment {
    from: [f64; 2],
    to: [f64; 2],
    extent: AABB<[f64; 2]>,
}

impl SelectionFunction<Leaf> for Segment {
    fn should_unpack_parent(&self, area: &AABB<[f64; 2]>) -> bool {
        let [dx, dy] = [self.to[0] - self.from[0], self.to[1] - self.from[1]];
        let [x0, x1] =
            [area.lower()[0], area.upper()[0]].map(|x| dy * (x - self.from[0]));
        let [y0, y1] =
            [area.lower()[1], area.upper()[1]].map(|y| dx * (y - self.from[1]));
        // The line meets the box unless all four corners are on one side of it.
        self.extent.intersects(area)
            && y0.min(y1) <= x0.max(x1)
            && x0.min(x1) <= y0.max(y1)
    }

    fn should_unpack_leaf(&self, leaf: &Leaf) -> bool {
        self.should_unpack_parent(&leaf.envelope())
    }
}
