//! Guesses where to refit, and along which grain.

use std::f64::consts::PI;

use melt_geometry::{Edge, Mesh, PointId, PointSet, Squeeze};

use crate::Control;
use crate::instance::Cutoff;
use crate::local_search::{LocalSearch, comb};
use crate::search::{SMALL_SET, Test};
use crate::window::Region;

/// How often the witness is taken as it is, and how often it is combed along its own
/// grain. The other guesses turn to a new direction.
const SHARE_UNCOMBED: f64 = 0.1;
const SHARE_ALONG_GRAIN: f64 = 0.2;
/// In radians, the most that a guess along the grain strays from it.
const STRAYING: f64 = 0.4;
/// Turning by the golden section of all directions spreads any number of guesses evenly.
const TURN: f64 = 0.381_966 * PI;
/// Each test starts so many turns after the one before, and so fills its gaps.
const TURNS_PER_TEST: f64 = 5.0;
/// The points are squeezed by their number to a power between these.
const POWERS: [f64; 2] = [0.4, 0.52];
/// An edge may cross between so many times the root of the number of points. That grows
/// with the failures to the power below.
const CROSSINGS: [f64; 2] = [1.1, 1.5];
const GROWTH_POWER: f64 = 0.15;
/// The sparse outskirts follow no grain. They need edges near the Delaunay triangulation,
/// with this share of the crossings, and near the witness, with these few.
const SHARE_NEAR_DELAUNAY: f64 = 0.2;
const CROSSINGS_OF_WITNESS: usize = 3;
/// A large set's region surrounds at least so many points. Its long triangles bring in
/// about as many again.
const FEWEST_POINTS: f64 = 100.0;
const CORNERS_PER_POINT: usize = 2;
/// The grain is that around one of so many parts of a region's points.
const PARTS_FOR_GRAIN: usize = 4;

pub(super) struct Guesser {
    pub random: fastrand::Rng,
    angle: f64,
    /// The points that a region on a large set may have.
    most_corners: usize,
}

impl Guesser {
    pub fn new(test: &Test, affordable_points: usize) -> Guesser {
        let random = fastrand::Rng::with_seed(test.seed());
        let angle = TURN * TURNS_PER_TEST * f64::from(test.serial);
        Guesser { random, angle, most_corners: affordable_points.min(SMALL_SET) }
    }

    /// A region of the search's mesh around its obstacle, with the edges of one guess.
    /// `None` if it turns out too large.
    pub fn region<'a>(
        &mut self,
        search: &mut LocalSearch<'a>,
        failures: f64,
        cutoff: Cutoff,
        control: &Control,
    ) -> Option<Region<'a>> {
        let points = search.points();
        let [centre, _] = search.obstacle()?.ends();
        let count = self.count(points);
        let mut mesh = search.mesh().clone();
        let kind = self.random.f64();
        let angle = match kind < SHARE_UNCOMBED + SHARE_ALONG_GRAIN {
            true => grain(points, &mesh, centre, count / PARTS_FOR_GRAIN) + self.stray(),
            false => self.turn(),
        };
        let factor = (count as f64).powf(self.between(POWERS));
        let squeeze = Squeeze { centre, angle, factor };
        let slots = match count < points.len() {
            true => {
                let outline = Squeeze { factor: factor.sqrt(), ..squeeze };
                mesh.slots_near(points, outline, count)
            }
            false => Vec::from_iter(0..mesh.triangles().len()),
        };
        let mut region = Region::new(points, &mesh, slots, SMALL_SET)?;
        let growth = (1.0 + failures).powf(GROWTH_POWER);
        let crossings = (count as f64).sqrt() * self.between(CROSSINGS) * growth;
        if kind >= SHARE_UNCOMBED {
            region.allow_near(&mesh, CROSSINGS_OF_WITNESS, cutoff);
            let unsqueezed = Squeeze { factor: 1.0, ..squeeze };
            comb(&mut mesh, points, unsqueezed, region.slots(), control);
            region.allow_near(&mesh, (SHARE_NEAR_DELAUNAY * crossings) as usize, cutoff);
            comb(&mut mesh, points, squeeze, region.slots(), control);
        }
        region.allow_near(&mesh, crossings as usize, cutoff);
        Some(region)
    }

    /// How many points the region surrounds. Parts of a small set are of little use.
    fn count(&mut self, points: &PointSet) -> usize {
        if points.len() <= SMALL_SET {
            return points.len();
        }
        let most = (self.most_corners / CORNERS_PER_POINT) as f64;
        self.between([FEWEST_POINTS, most.max(FEWEST_POINTS)].map(f64::ln)).exp() as usize
    }

    fn stray(&mut self) -> f64 {
        STRAYING * (self.random.f64() - self.random.f64())
    }

    fn turn(&mut self) -> f64 {
        self.angle += TURN;
        self.angle
    }

    fn between(&mut self, [low, high]: [f64; 2]) -> f64 {
        low + self.random.f64() * (high - low)
    }
}

/// The mean direction of the edges that pass some points around `centre`, by length.
fn grain(points: &PointSet, mesh: &Mesh, centre: PointId, count: usize) -> f64 {
    let slots =
        mesh.slots_near(points, Squeeze { centre, angle: 0.0, factor: 1.0 }, count);
    // With their angles doubled, opposite vectors add up.
    let [mut sine, mut cosine] = [0.0; 2];
    for edge in slots.iter().flat_map(|&slot| Edge::sides_of(mesh.triangles()[slot])) {
        let [a, b] = edge.ends();
        let [x, y] = points.offset(a, b);
        let doubled = 2.0 * y.atan2(x);
        sine += x.hypot(y) * doubled.sin();
        cosine += x.hypot(y) * doubled.cos();
    }
    sine.atan2(cosine) / 2.0
}
