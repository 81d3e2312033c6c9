//! Builds and prunes the window of a test.

use melt_geometry::{Edge, PointId, Triangle};
use rustc_hash::FxHashSet;

use super::test_run::{Refutation, TestRun};
use crate::instance::Cutoff;
use crate::window::{Conflict, Window};
use crate::{Certificate, SolveError};

impl TestRun<'_> {
    /// A window's pruning starts from the hull, so a short hull edge is settled first.
    pub fn short_hull_edge(&self) -> Option<Refutation> {
        let points = self.instance.points;
        let edge = points.shortest_hull_edge()?;
        let is_short = self.cutoff().is_short(points, edge);
        is_short.then_some((edge, Certificate::HullEdge { edge }))
    }

    /// The window on about so many `centres` at the stubborn edges, with up to `limit`
    /// triangles. `None` if the slice is over.
    pub fn window(&mut self, centres: usize, limit: usize) -> Option<Window> {
        let points = self.instance.points;
        let cutoff = self.cutoff();
        if centres >= points.len() {
            let build = || Window::whole(points, cutoff, limit, &self.slice);
            if let Some(window) = self.timings.time("pruning", build) {
                return Some(window);
            }
        }
        let wanted = self.hot_points(centres);
        self.timings.time("pruning", || {
            Window::around(points, &wanted, cutoff, limit, &self.slice)
        })
    }

    pub fn prune(&mut self, window: &mut Window) -> Result<(), Conflict> {
        self.timings.time("pruning", || window.prune(&self.slice))
    }

    /// The lowest upper bound that pruning alone reaches, if it beats the known one.
    pub fn pruning_bound(&mut self, mut window: Window) -> Option<Refutation> {
        let points = self.instance.points;
        let limit = points.shortest_hull_edge().map(Cutoff::Below);
        let found = self
            .timings
            .time("pruning", || window.prune_by_length(points, limit, self.effort));
        let is_news = |&(edge, _): &(_, Conflict)| {
            let index = self.instance.bound_within(edge, &self.effort.control).index;
            index.is_some_and(|index| self.test.target.is_none_or(|upper| index < upper))
        };
        let (edge, conflict) = found.filter(is_news)?;
        Some((edge, self.prove_conflict(&window, conflict)))
    }

    /// Carries on the local search from a solution of the window, or else of all points.
    pub fn adopt(
        &mut self,
        window: Option<&Window>,
        triangles: &[Triangle],
    ) -> Result<(), SolveError> {
        if let Some(window) = window.filter(|it| !it.is_closed()) {
            // The open sides may cross anything, so the edges at centres go last.
            let mut edges: Vec<_> =
                triangles.iter().copied().flat_map(Edge::sides_of).collect();
            let corners = &window.corners;
            edges.sort_by_key(|edge| {
                !corners.is_open(edge.ends().map(|id| corners.of(id)))
            });
            edges.into_iter().for_each(|edge| self.search.force(edge));
        } else {
            self.replace(triangles)?;
        }
        self.scout();
        Ok(())
    }

    /// About `count` points at and around the stubborn edges, the most involved first.
    fn hot_points(&self, count: usize) -> Vec<PointId> {
        let stubborn = self.search.stubborn_edges();
        let hottest = stubborn.first().copied().or(self.search.obstacle());
        let hottest = hottest.unwrap_or(self.forbidden);
        let mut seen = FxHashSet::default();
        let ends = stubborn.iter().flat_map(|edge| edge.ends());
        let mut hot: Vec<_> =
            ends.filter(|&id| seen.insert(id)).take(count / 2).collect();
        let nearest = self.instance.tree.nearest(self.instance.points, hottest, count);
        hot.extend(nearest.into_iter().filter(|&id| seen.insert(id)));
        hot.truncate(count);
        hot
    }
}
