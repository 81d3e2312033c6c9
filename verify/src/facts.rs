//! What holds in a supposed triangulation whose edges are all longer than the bound.

use melt_geometry::{Edge, PointId, PointSet};
use rustc_hash::FxHashSet;

use crate::certificate::{Probe, Step};
use crate::fault::{Check, Fault, require};
use crate::hull::Hull;
use crate::sides::{Side, Sides};
use crate::{apexes, star};

pub(crate) struct Facts<'a> {
    pub points: &'a PointSet,
    pub hull: &'a Hull,
    pub sides: Sides<'a>,
    /// Two points as far apart as the upper bound.
    bound: Edge,
    pruned: FxHashSet<Edge>,
    /// The same edges in the order of their removal, so that a probe can be undone.
    trail: Vec<Edge>,
    /// The edge that the current probe supposes present.
    assumed: Option<Edge>,
}

impl<'a> Facts<'a> {
    pub fn new(points: &'a PointSet, hull: &'a Hull, bound: Edge) -> Facts<'a> {
        Facts {
            points,
            hull,
            sides: Sides::new(points),
            bound,
            pruned: FxHashSet::default(),
            trail: Vec::new(),
            assumed: None,
        }
    }

    pub fn check_point(&self, point: PointId) -> Check {
        require(self.points.contains(point), || Fault::NotAPoint(point))
    }

    pub fn check_pair(&self, edge: Edge) -> Check {
        let [a, b] = edge.ends();
        let is_pair = a != b && self.points.contains(a) && self.points.contains(b);
        require(is_pair, || Fault::NotAPair(edge))
    }

    #[inline]
    pub fn is_short(&self, edge: Edge) -> bool {
        self.points.compare(edge, self.bound).is_le()
    }

    /// Whether the triangulation is known not to have `edge`.
    pub fn is_out(&self, edge: Edge) -> bool {
        self.pruned.contains(&edge)
            || self.is_short(edge)
            || self.assumed.is_some_and(|assumed| self.points.crosses(assumed, edge))
    }

    /// Whether `side` needs a triangle, and each one that it can have is `listed`.
    pub fn side_is_covered(&self, side: Side, listed: impl Fn(PointId) -> bool) -> bool {
        let apexes = self.sides.apexes(side);
        let is_lost = |apex| side.iter().any(|&end| self.is_out(Edge::new(end, apex)));
        !apexes.is_empty() && apexes.iter().all(|&apex| listed(apex) || is_lost(apex))
    }

    /// Checks each step, and rules out its edge.
    pub fn replay(&mut self, steps: &[Step]) -> Check {
        steps.iter().try_for_each(|step| match step {
            Step::Side(side) => self.prune(*side),
            Step::Probe(probe) => self
                .probe(probe)
                .map_err(|fault| Fault::InProbe(probe.assume, fault.into())),
        })
    }

    fn prune(&mut self, side: Side) -> Check {
        self.check_pair(side.into())?;
        require(self.side_is_covered(side, |_| false), || Fault::SideHasTriangle(side))?;
        self.rule_out(side.into());
        Ok(())
    }

    fn probe(&mut self, probe: &Probe) -> Check {
        self.check_pair(probe.assume)?;
        let known = self.trail.len();
        self.assumed = Some(probe.assume);
        probe.pruned.iter().try_for_each(|&side| self.prune(side))?;
        self.check_dead_end(probe.stranded)?;
        self.assumed = None;
        for learnt in self.trail.drain(known..) {
            self.pruned.remove(&learnt);
        }
        self.rule_out(probe.assume);
        Ok(())
    }

    fn rule_out(&mut self, edge: Edge) {
        if self.pruned.insert(edge) {
            self.trail.push(edge);
        }
    }

    /// The edge that is supposed present is out. Or the `stranded` point has no edge
    /// left, or without such a point a hull edge is out.
    pub fn check_dead_end(&self, stranded: Option<PointId>) -> Check {
        if self.assumed.is_some_and(|edge| self.is_out(edge)) {
            return Ok(());
        }
        if let Some(point) = stranded {
            return self.check_point_demand(point, &FxHashSet::default());
        }
        // Mostly it is the edge that went last.
        let is_lost = self.trail.last().is_some_and(|&edge| self.hull.has(edge))
            || self.hull.edges().any(|edge| self.is_out(edge));
        require(is_lost, || Fault::NoContradiction)
    }

    pub fn check_hull_edge_is_out(&self, edge: Edge) -> Check {
        require(self.hull.has(edge), || Fault::NotOnHull(edge))?;
        require(self.is_out(edge), || Fault::HullEdgeIsLong(edge))
    }

    /// Every triangulation has an edge at `point`, so one of the `listed`.
    pub fn check_point_demand(&self, point: PointId, listed: &FxHashSet<Edge>) -> Check {
        self.check_point(point)?;
        let overlooked = |ends: &[PointId]| {
            let others = ends.iter().filter(|&&end| end != point);
            let mut edges = others.map(|&end| Edge::new(point, end));
            edges.find(|edge| !listed.contains(edge) && !self.is_out(*edge))
        };
        // Only if some pair is left does it pay to find out which pairs are blocked.
        overlooked(self.points.ids())
            .and_then(|_| overlooked(&star::neighbours(self.points, point)))
            .map_or(Ok(()), |edge| Err(Fault::Overlooked(edge)))
    }

    /// Every triangulation has `edge` or an edge that crosses it, so one of the `listed`.
    pub fn check_edge_demand(&self, edge: Edge, listed: &FxHashSet<Edge>) -> Check {
        let points = self.points;
        self.check_pair(edge)?;
        require(!apexes::is_blocked(points, edge), || Fault::Blocked(edge))?;
        let check_listed = |pair| {
            let is_settled = listed.contains(&pair)
                || self.is_out(pair)
                || apexes::is_blocked(points, pair);
            require(is_settled, || Fault::Overlooked(pair))
        };
        check_listed(edge)?;
        let [a, b] = edge.ends();
        let [left, right] = [[a, b], [b, a]].map(|side| {
            let crossing = apexes::crossing_from_left(points, side, points.ids());
            crossing.map(|[end, _]| end).collect::<Vec<_>>()
        });
        left.iter()
            .flat_map(|&p| right.iter().map(move |&q| Edge::new(p, q)))
            .filter(|&pair| points.crosses(edge, pair))
            .try_for_each(check_listed)
    }
}
