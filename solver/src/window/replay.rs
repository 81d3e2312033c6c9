//! Traces back the pruning steps that a conclusion depends on.

use melt_geometry::{Edge, PointId};

use super::pruning::{Cause, DeadEnd};
use super::{EdgeNumber, Side, Window};
use crate::certificate::Step;

/// What the steps must show.
pub(crate) enum Conclusion<'a> {
    DeadEnd(DeadEnd),
    /// That the edges that are gone at these points are out, and so are the triangles
    /// that are gone at the edges for which this says yes.
    Losses(&'a [PointId], &'a dyn Fn(Edge) -> bool),
    /// That every edge that is gone is out.
    Everything,
}

impl Window {
    /// The steps behind `conclusion`, in order.
    pub fn replay(&self, conclusion: &Conclusion) -> Vec<Step> {
        let mut trace = Trace::new(self);
        trace.cite(self, conclusion);
        let mut steps = Vec::new();
        for &(edge, cause) in self.state.removed.iter().rev() {
            if let (true, Cause::Emptied(side)) = (trace.is_needed[edge as usize], cause)
            {
                trace.cite_lost_triangles(self, side);
                steps.push(Step::Side(self.ends(side)));
            }
        }
        steps.reverse();
        steps
    }
}

struct Trace {
    /// For each edge, how many were removed before it; the maximum if it is left.
    removed_at: Vec<u32>,
    is_needed: Vec<bool>,
}

impl Trace {
    fn new(window: &Window) -> Trace {
        let mut removed_at = vec![u32::MAX; window.edges.len() + 1];
        for (at, &(edge, _)) in (0..).zip(&window.state.removed) {
            removed_at[edge as usize] = at;
        }
        Trace { is_needed: vec![false; removed_at.len()], removed_at }
    }

    fn cite(&mut self, window: &Window, conclusion: &Conclusion) {
        match *conclusion {
            Conclusion::Everything => self.is_needed.fill(true),
            Conclusion::DeadEnd(DeadEnd::Edge(edge)) => {
                self.is_needed[edge as usize] = true
            }
            Conclusion::DeadEnd(DeadEnd::Point(point)) => {
                self.cite_edges_at(window, point)
            }
            Conclusion::Losses(points, has_lost_triangles) => {
                for &point in points {
                    self.cite_edges_at(window, point);
                }
                let is_cited =
                    |&edge: &EdgeNumber| has_lost_triangles(window.edges[edge as usize]);
                for edge in window.edges_left().filter(is_cited) {
                    for side in window.inner_sides(edge) {
                        self.cite_lost_triangles(window, side);
                    }
                }
            }
        }
    }

    fn cite_edges_at(&mut self, window: &Window, point: PointId) {
        let place = window.centres.iter().position(|&centre| centre == point);
        for &edge in place.iter().flat_map(|&place| &window.edges_at[place]) {
            self.is_needed[edge as usize] = true;
        }
    }

    /// Cites, for each triangle on `side`, another edge that went before this one: one
    /// that is needed anyway, or else the first.
    fn cite_lost_triangles(&mut self, window: &Window, side: Side) {
        let now = self.removed_at[side as usize / 2];
        for sides in &window.other_sides[window.range(side..side + 1)] {
            let [one, other] = sides.map(|side| side as usize / 2);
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
