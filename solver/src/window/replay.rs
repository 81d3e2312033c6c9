//! Traces back the pruning steps that a conclusion depends on.

use melt_data::certificate::Step;
use melt_geometry::{Edge, PointId};

use super::pruning::{Conflict, Removal};
use super::{Side, Window};
use crate::effort;

/// What the steps must show.
pub(crate) enum Conclusion<'a> {
    Conflict(Conflict),
    /// That the edges that are gone at these points are out, and so are the triangles
    /// that are gone at the edges for which this says yes.
    Losses(&'a [PointId], &'a dyn Fn(Edge) -> bool),
    /// That every edge that is gone is out.
    Everything,
}

impl Window {
    /// The steps behind `conclusion`, in order.
    pub fn replay(&self, conclusion: &Conclusion) -> Vec<Step> {
        self.replay_within(conclusion, usize::MAX).expect("no list is that long")
    }

    /// The same, unless there are more than `most`.
    pub fn replay_within(
        &self,
        conclusion: &Conclusion,
        most: usize,
    ) -> Option<Vec<Step>> {
        let mut trace = Trace::new(self);
        effort::Step::WINDOW_PAIR.spend(self.corners.edge_numbers());
        trace.cite(conclusion);
        let mut steps = Vec::new();
        for &Removal { side, was_emptied } in self.state.removed.iter().rev() {
            if was_emptied && trace.is_needed[self.corners.edge_number(side)] {
                if steps.len() == most {
                    return None;
                }
                trace.cite_lost_triangles(side);
                steps.push(Step::Side(self.corners.ids_of(side)));
            }
        }
        steps.reverse();
        Some(steps)
    }
}

struct Trace<'a> {
    window: &'a Window,
    /// For each edge, how many were removed before it; the maximum if it is left.
    removed_at: Vec<u32>,
    is_needed: Vec<bool>,
}

impl Trace<'_> {
    fn new(window: &Window) -> Trace<'_> {
        let mut removed_at = vec![u32::MAX; window.corners.edge_numbers()];
        for (at, removal) in (0..).zip(&window.state.removed) {
            removed_at[window.corners.edge_number(removal.side)] = at;
        }
        Trace { window, is_needed: vec![false; removed_at.len()], removed_at }
    }

    fn cite(&mut self, conclusion: &Conclusion) {
        let window = self.window;
        match *conclusion {
            Conclusion::Everything => self.is_needed.fill(true),
            Conclusion::Conflict(Conflict::Edge(edge)) => self.cite_edge(edge),
            Conclusion::Conflict(Conflict::Point(point)) => self.cite_edges_at(point),
            Conclusion::Losses(points, has_lost_triangles) => {
                points.iter().for_each(|&point| self.cite_edges_at(point));
                let is_cited =
                    |&edge: &Side| has_lost_triangles(window.corners.edge(edge));
                for edge in window.edges_left().filter(is_cited) {
                    window.inner_sides(edge).for_each(|it| self.cite_lost_triangles(it));
                }
            }
        }
    }

    fn cite_edge(&mut self, edge: Side) {
        self.is_needed[self.window.corners.edge_number(edge)] = true;
    }

    fn cite_edges_at(&mut self, centre: PointId) {
        let corners = &self.window.corners;
        corners.edges_at(corners.of(centre)).for_each(|edge| self.cite_edge(edge));
    }

    /// Cites, for each triangle on `side`, another edge that went before this one: one
    /// that is needed anyway, or else the first.
    fn cite_lost_triangles(&mut self, side @ [a, b]: Side) {
        let window = self.window;
        let now = self.removed_at[window.corners.edge_number(side)];
        for c in window.apexes(side) {
            let [one, other] = [[b, c], [c, a]].map(|it| window.corners.edge_number(it));
            let is_cited =
                |edge: usize| self.is_needed[edge] && self.removed_at[edge] < now;
            if is_cited(one) || is_cited(other) {
                continue;
            }
            let first =
                if self.removed_at[one] < self.removed_at[other] { one } else { other };
            self.is_needed[first] = true;
        }
    }
}
