//! What is triangulated: a region, and segments that must be edges.
//!
//! The plain case is the convex hull without segments. Any other domain keeps its
//! constrained Delaunay triangulation, and answers all questions of visibility by walks
//! in that.

mod error;
mod outline;
mod region;
mod sight;
mod text;

use rustc_hash::FxHashSet;

pub use self::error::{DomainError, Named};
pub use self::outline::{Outline, Region};
pub(crate) use self::sight::Sight;
use crate::{Edge, Mesh, PointId, PointSet};

/// The region of a point set, and its segments. An edge that is no segment is *free*.
#[derive(Debug, Default)]
pub struct Domain {
    boundary: Vec<[PointId; 2]>,
    segments: Vec<Edge>,
    lookup: FxHashSet<Edge>,
    /// `None` in the plain case.
    pub(crate) mesh: Option<Mesh>,
}

impl Domain {
    pub(crate) fn plain(hull: &[PointId]) -> Domain {
        let side = |at: usize| [hull[at], hull[(at + 1) % hull.len()]];
        Domain { boundary: (0..hull.len()).map(side).collect(), ..Domain::default() }
    }

    fn of(mesh: Mesh, mut segments: Vec<Edge>) -> Domain {
        segments.sort_unstable();
        let mut boundary = mesh.boundary();
        boundary.sort_unstable();
        let lookup = segments.iter().copied().collect();
        Domain { boundary, segments, lookup, mesh: Some(mesh) }
    }

    /// The same, with the point at `order[i]` in row i. `hull` has the new rows.
    pub(crate) fn renumbered(&self, order: &[PointId], hull: &[PointId]) -> Domain {
        let Some(mesh) = &self.mesh else { return Domain::plain(hull) };
        let mut rows = vec![0; order.iter().max().map_or(0, |&id| id as usize + 1)];
        (0..).zip(order).for_each(|(row, &id)| rows[id as usize] = row);
        let row = |id: PointId| rows[id as usize];
        let segments = self.segments.iter().map(|it| it.ends().map(row).into());
        Domain::of(mesh.renumbered(order, row), segments.collect())
    }

    /// Whether it is the convex hull, without any segment.
    #[inline]
    pub fn is_plain(&self) -> bool {
        self.segments.is_empty()
    }

    /// The edges that were given, split at every point on them, ascending.
    pub fn segments(&self) -> &[Edge] {
        &self.segments
    }

    /// Whether `edge` is one of the [`segments`](Self::segments).
    #[inline(always)]
    pub fn is_segment(&self, edge: Edge) -> bool {
        !self.is_plain() && self.look_up(edge)
    }

    /// Out of line, so that the plain case's inner loops stay small.
    #[inline(never)]
    fn look_up(&self, edge: Edge) -> bool {
        self.lookup.contains(&edge)
    }

    /// The edges `[from, to]` that have the region on their left, and not on their right.
    /// Those that are no segments lie on the hull.
    pub fn boundary(&self) -> &[[PointId; 2]] {
        &self.boundary
    }

    /// The other ends of the segments and boundary edges at `point` that have the region
    /// on their left. Each starts one fan of triangles. The plain case names none.
    pub fn fans(&self, point: PointId) -> Vec<PointId> {
        let Some(mesh) = &self.mesh else { return Vec::new() };
        let starts = mesh.around(point).filter(|&half| mesh.twin(half).is_none());
        starts.map(|half| mesh.target(half)).collect()
    }
}

impl PointSet {
    /// The first of the shortest among those `edges` that are no segments.
    pub fn shortest_free(&self, edges: impl IntoIterator<Item = Edge>) -> Option<Edge> {
        self.shortest(edges.into_iter().filter(|&edge| !self.domain().is_segment(edge)))
    }

    /// The shortest free edge of the boundary. `None` if segments bound all of the region.
    pub fn shortest_hull_edge(&self) -> Option<Edge> {
        self.shortest_free(self.domain().boundary().iter().copied().map(Edge::from))
    }

    /// How many triangles each triangulation of the domain has.
    pub fn triangle_count(&self) -> usize {
        let of_hull = 2 * self.len() - 2 - self.hull().len();
        self.domain().mesh.as_ref().map_or(of_hull, |mesh| mesh.triangles().len())
    }

    /// How many edges it has, segments included.
    pub fn edge_count(&self) -> usize {
        (3 * self.triangle_count() + self.domain().boundary.len()) / 2
    }

    /// The points that `from` has an edge to within the domain, ascending.
    ///
    /// # Panics
    /// In the plain case, which has no mesh to look through.
    pub fn visible_from(&self, from: PointId) -> Vec<PointId> {
        let mut visible = Vec::new();
        self.domain_mesh().look_around(self, from, |to| visible.push(to));
        visible.sort_unstable();
        visible.dedup();
        visible
    }

    /// The points left of the edge from `a` to `b` that form an empty triangle of the
    /// domain with it, by rising angle at `a`.
    ///
    /// # Panics
    /// In the plain case, which has [`KdTree::apexes`](crate::KdTree::apexes).
    pub fn apexes(&self, a: PointId, b: PointId) -> Vec<PointId> {
        self.domain_mesh().apexes(self, a, b)
    }

    fn domain_mesh(&self) -> &Mesh {
        self.domain().mesh.as_ref().expect("the domain is not plain")
    }
}
