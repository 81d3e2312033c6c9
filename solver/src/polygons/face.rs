//! The best triangulation of one face that is a polygon.
//!
//! Every piece grows from an ear, and none holds the closing side. Above the optimum, pieces
//! often grow large from one place only. So the closing side is put there: first at the
//! longest ear, and after each failure at the ear that the largest piece has grown from.

use melt_geometry::{Edge, HalfEdge, Mesh, PointId, PointSet, Triangle};

use super::contraction::{Verdict, decide};
use super::filling::{Filling, fill};
use crate::Certificate;
use crate::effort::{Effort, Step};
use crate::instance::{Cutoff, Instance, rough_length};
use crate::parameters::Parameters;
use crate::surrounding::Surrounding;

/// The widths of the beam, in the order in which they are tried.
const WIDTHS: [usize; 6] = [4, 16, 64, 256, 2_048, usize::MAX];
/// Corners look around if a sample says that they see no more in all. The verifier allows
/// several times as many.
const MOST_SEEN: usize = 10_000_000;
const SAMPLED_CORNERS: usize = 61;
/// Lengths within this factor are not told apart by bisection.
const LEAST_GAP: f64 = 1.0 + 1e-12;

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
    /// Whether diagonals are tested for visibility. The answer is the same without, but in a
    /// spiral most pieces then overlap themselves.
    looks: bool,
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
            looks: false,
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
            refutation = Some((ear, self.certificate(Vec::new())));
        }
        self.climb(goal, effort).or(refutation)
    }

    fn certificate(&self, pockets: Vec<[u32; 2]>) -> Certificate {
        Certificate::Polygon {
            side: [self.corners[self.corners.len() - 1], self.corners[0]],
            pockets,
        }
    }

    /// Returns the lowest upper bound that it proves.
    fn climb(
        &mut self,
        mut goal: Cutoff,
        effort: &Effort,
    ) -> Option<(Edge, Certificate)> {
        let points = self.points;
        let mut refutation = None;
        let mut failures = 0;
        // The length at which this width and closing side have failed.
        let mut too_long = rough_length(points, goal.limit());
        while goal.is_short(points, self.shortest)
            && !effort.should_stop()
            && let Some(&width) =
                WIDTHS.get(failures / self.parameters.polygon_sides_per_width)
        {
            match self.beat(0.0, width, effort) {
                Filling::Impossible => {
                    return Some((self.shortest, self.certificate(Vec::new())));
                }
                Filling::Unknown { ear } => {
                    failures += 1;
                    self.corners.rotate_left(ear + 1 + failures % 2);
                    if failures == 1 {
                        self.looks = self.sees_little();
                        refutation = self.climb_by_contraction(&mut goal, effort);
                    }
                    too_long = rough_length(points, goal.limit());
                }
                Filling::Found(triangles) => {
                    self.adopt(triangles);
                    // Each triangulation that is found may be barely better, so bisect.
                    let reached = rough_length(points, self.shortest);
                    if too_long > LEAST_GAP * reached {
                        let middle = reached.sqrt() * too_long.sqrt();
                        match self.beat(middle, width, effort) {
                            Filling::Found(triangles) => self.adopt(triangles),
                            _ => too_long = middle,
                        }
                    }
                }
            }
        }
        refutation
    }

    /// Tries in turn to beat its triangles, and a threshold half way to the `goal`. Returns the
    /// lowest upper bound that it proves, which becomes the goal.
    fn climb_by_contraction(
        &mut self,
        goal: &mut Cutoff,
        effort: &Effort,
    ) -> Option<(Edge, Certificate)> {
        let points = self.points;
        // An upper bound must be a pair of points, and is mostly an ear.
        let ears = (0..self.corners.len()).filter_map(|at| self.ear(at));
        let mut open = Vec::from_iter(ears.filter(|&it| goal.is_short(points, it)));
        points.sort_by_length(&mut open);
        let mut refutation = None;
        for leaps in [false, true].into_iter().cycle() {
            if !goal.is_short(points, self.shortest) || effort.should_stop() {
                break;
            }
            open.retain(|&it| points.compare(it, self.shortest).is_gt());
            let middle = open.get(open.len() / 2).copied().filter(|_| leaps);
            let forbidden = middle.unwrap_or(self.shortest);
            match decide(points, &self.corners, forbidden, self.parameters, effort) {
                Verdict::Found(triangles) => {
                    self.adopt(triangles);
                    continue;
                }
                Verdict::Refuted(pockets) => {
                    *goal = Cutoff::Below(forbidden);
                    refutation = Some((forbidden, self.certificate(pockets)));
                }
                Verdict::Unknown if middle.is_none() => break,
                Verdict::Unknown => {}
            }
            open.retain(|&it| points.compare(it, forbidden).is_lt());
        }
        refutation
    }

    /// Looks for better triangles, whose diagonals also have about this `length`.
    fn beat(&self, length: f64, width: usize, effort: &Effort) -> Filling {
        let is_better = Cutoff::UpTo(self.shortest).long_pairs_by_length(self.points);
        let mut view = (PointId::MAX, Vec::new());
        let mut is_visible = |a, b| {
            if view.0 != a {
                view = (a, self.points.visible_from(a));
                Step::NEIGHBOUR.spend(view.1.len());
            }
            view.1.binary_search(&b).is_ok()
        };
        let allows = |a, b| {
            let [x, y] = self.points.offset(a, b);
            x * x + y * y >= length * length
                && is_better(a, b)
                && (!self.looks || is_visible(a, b))
        };
        let effort = effort.share(self.parameters.polygon_run_share);
        fill(self.points, &self.corners, allows, width, &effort)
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

    /// The diagonal from the corner `at` past the next one, if that is convex.
    fn ear(&self, at: usize) -> Option<Edge> {
        let [a, b, c] =
            [0, 1, 2].map(|step| self.corners[(at + step) % self.corners.len()]);
        self.points.turns_left(a, b, c).then(|| Edge::new(a, c))
    }
}
