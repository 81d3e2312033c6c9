//! The best triangulation of one face that is a polygon.

use melt_geometry::{Edge, HalfEdge, Mesh, PointId, PointSet, Triangle};

use super::decision::{Decision, Verdict, WIDTHS, certificate, ear};
use super::ways::Ways;
use crate::Certificate;
use crate::effort::{Effort, Step};
use crate::instance::{Cutoff, Instance, rough_length};
use crate::parameters::Parameters;
use crate::surrounding::Surrounding;

/// Corners look around if a sample says that they see no more in all. The verifier allows
/// several times as many.
const MOST_SEEN: usize = 10_000_000;
const SAMPLED_CORNERS: usize = 61;

pub(super) struct Face<'a> {
    points: &'a PointSet,
    parameters: &'a Parameters,
    pub slots: Vec<usize>,
    /// Counter-clockwise. A point may come up several times. The side from the last to the
    /// first is the *closing* side.
    corners: Vec<PointId>,
    /// The best triangles so far, and their shortest diagonal.
    pub triangles: Vec<Triangle>,
    pub shortest: Edge,
}

impl<'a> Face<'a> {
    /// That of its `shortest` diagonal, unless it has a hole or a point inside.
    pub fn around(
        &Instance { points, parameters, .. }: &Instance<'a>,
        mesh: &Mesh,
        shortest: HalfEdge,
    ) -> Option<Face<'a>> {
        let mut surrounding = Surrounding::new(mesh);
        let entries =
            surrounding.spread(mesh, [shortest, mesh.twin(shortest)?].into_iter());
        let slots: Vec<_> = entries.map(HalfEdge::slot).collect();
        Step::SCAN.spend(slots.len());
        let mut sides = slots.iter().flat_map(|&slot| HalfEdge::all_of(slot));
        let first = sides.find(|&side| mesh.twin(side).is_none())?;
        let next_side = |side: &HalfEdge| {
            let mut next = side.next();
            while let Some(twin) = mesh.twin(next) {
                next = twin.next();
            }
            Some(next).filter(|&next| next != first)
        };
        let rim = std::iter::successors(Some(first), next_side);
        let corners: Vec<_> = rim.map(|side| mesh.origin(side)).collect();
        let triangles = slots.iter().map(|&slot| mesh.triangles()[slot]).collect();
        let shortest = mesh.edge(shortest);
        (corners.len() == slots.len() + 2).then_some(Face {
            points,
            parameters,
            slots,
            corners,
            triangles,
            shortest,
        })
    }

    /// Improves it towards the `goal`. Returns an upper bound short of that, if it proves
    /// one.
    pub fn optimise(
        &mut self,
        mut goal: Cutoff,
        effort: &Effort,
    ) -> Option<(Edge, Certificate)> {
        let points = self.points;
        self.close_at_longest_ear();
        // Every triangulation has an ear away from the closing side.
        let ear = self.longest_ear(self.corners.len() - 2)?.1;
        let mut refutation = None;
        if goal.includes(points.compare(ear, goal.limit())) {
            goal = Cutoff::Below(ear);
            refutation = Some((ear, certificate(&self.corners, Vec::new())));
        }
        self.climb(goal, effort).or(refutation)
    }

    /// Bisects. Returns the lowest upper bound that it proves.
    fn climb(
        &mut self,
        mut goal: Cutoff,
        effort: &Effort,
    ) -> Option<(Edge, Certificate)> {
        let Face { points, parameters, .. } = *self;
        let mut refutation = None;
        let mut looks = false;
        let mut ways = Ways::new();
        for round in 0..WIDTHS.len() {
            let mut too_long = goal.limit();
            // Its triangles are often optimal as they come, and beating them is tried first.
            let mut unknown = Vec::new();
            let (mut next, mut share) = (Some(self.shortest), 0.5);
            while let Some(forbidden) = next
                && unknown.len() < parameters.polygon_round_failures
            {
                if !goal.is_short(points, self.shortest) || effort.should_stop() {
                    return refutation;
                }
                let corners = self.corners.clone();
                let mut decision =
                    Decision { points, parameters, corners, forbidden, round, looks };
                let verdict = decision.verdict(&mut ways, effort);
                // The closing side that has served is likely to serve again.
                if verdict.is_some() {
                    self.corners = decision.corners;
                }
                let is_refuted = matches!(verdict, Some(Verdict::Refuted(_)));
                match verdict {
                    Some(Verdict::Found(triangles)) => self.adopt(triangles),
                    Some(Verdict::Refuted(certificate)) => {
                        (goal, too_long) = (Cutoff::Below(forbidden), forbidden);
                        refutation = Some((forbidden, certificate));
                    }
                    None => {
                        unknown.push(forbidden);
                        if forbidden != self.shortest {
                            too_long = forbidden;
                        }
                    }
                }
                let step = Some(self.shortest).filter(|it| !unknown.contains(it));
                // Each refutation that it outlasts makes it likelier to be optimal.
                share = if step.is_none() && is_refuted { share / 2.0 } else { 0.5 };
                next = self.on_the_way_to(too_long, share).or(step);
            }
            looks = looks || round == 0 && self.sees_little();
        }
        refutation
    }

    /// A pair at about this `share` of the way from its shortest diagonal to `too_long`, of those
    /// that are likely to be the optimum: ears, its diagonals, and those that could replace the
    /// shortest.
    fn on_the_way_to(&self, too_long: Edge, share: f64) -> Option<Edge> {
        let Face { points, corners, shortest, .. } = self;
        let ears = (0..corners.len()).filter_map(|at| self.ear(at));
        let diagonals = self.triangles.iter().map(|&[a, _, b]| Edge::new(a, b));
        let rivals = shortest.ends().into_iter().flat_map(|end| {
            corners
                .iter()
                .filter(move |&&it| it != end)
                .map(move |&it| Edge::new(end, it))
        });
        let is_open = |&it: &Edge| {
            points.compare(it, *shortest).is_gt() && points.compare(it, too_long).is_lt()
        };
        let [low, high] = [*shortest, too_long].map(|it| rough_length(points, it));
        let aim = libm::pow(low, 1.0 - share) * libm::pow(high, share);
        let offset = |&it: &Edge| (rough_length(points, it) - aim).abs().to_bits();
        Step::SCAN.spend(corners.len());
        ears.chain(diagonals).chain(rivals).filter(is_open).min_by_key(offset)
    }

    fn adopt(&mut self, triangles: Vec<Triangle>) {
        // All but the first close their piece with a diagonal.
        let diagonals =
            triangles[1..].iter().map(|&[start, _, end]| Edge::new(start, end));
        self.shortest = self.points.shortest(diagonals).expect("it has a diagonal");
        self.triangles = triangles;
    }

    fn sees_little(&self) -> bool {
        let step = self.corners.len().div_ceil(SAMPLED_CORNERS);
        let sample = self.corners.iter().step_by(step);
        let seen: usize =
            sample.map(|&corner| self.points.visible_from(corner).len()).sum();
        Step::NEIGHBOUR.spend(seen);
        step * seen <= MOST_SEEN
    }

    /// Of its two sides, takes the one that it shares with the longer ear.
    fn close_at_longest_ear(&mut self) {
        let count = self.corners.len();
        let Some((at, _)) = self.longest_ear(count) else { return };
        let neighbours = [at + count - 1, at + 1].map(|it| self.ear(it));
        let is_next_longer = match neighbours {
            [Some(previous), Some(next)] => self.points.compare(previous, next).is_lt(),
            [previous, _] => previous.is_none(),
        };
        self.corners.rotate_left((at + 1 + usize::from(is_next_longer)) % count);
    }

    /// Of those that start at the first `count` corners.
    fn longest_ear(&self, count: usize) -> Option<(usize, Edge)> {
        let ears = (0..count).filter_map(|at| Some((at, self.ear(at)?)));
        ears.max_by(|one, other| self.points.compare(one.1, other.1))
    }

    fn ear(&self, at: usize) -> Option<Edge> {
        ear(self.points, &self.corners, at)
    }
}
