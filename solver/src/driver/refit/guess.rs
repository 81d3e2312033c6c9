//! Guesses along which grain to refit.

use std::f64::consts::PI;

use melt_geometry::{PointId, Squeeze};

use crate::Control;
use crate::instance::Cutoff;
use crate::local_search::{LocalSearch, comb, grain};
use crate::search::Test;
use crate::window::Selection;

/// How often the witness is taken as it is, and how often it is combed along its own
/// grain. The other guesses turn to a new direction.
const SHARE_UNCOMBED: f64 = 0.35;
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
/// with the failures to a power: faster for the witness as it is, which has no other way
/// to vary.
const CROSSINGS: [f64; 2] = [1.1, 1.5];
const GROWTH_POWER: f64 = 0.15;
const UNCOMBED_GROWTH_POWER: f64 = 0.33;
/// Each solution must come within so many times the time that the jigsaw took to build.
/// Near the witness there mostly is one.
const PATIENCE: u32 = 2;
const UNCOMBED_PATIENCE: u32 = 8;
/// The sparse outskirts follow no grain. They need edges near the Delaunay triangulation,
/// with this share of the crossings, and near the witness, with these few.
const SHARE_NEAR_DELAUNAY: f64 = 0.2;
const CROSSINGS_OF_WITNESS: usize = 3;
/// The witness's grain is that of one of so many parts of its triangles.
const PARTS_FOR_GRAIN: usize = 4;

pub(super) struct Guess<'a> {
    pub selection: Selection<'a>,
    pub patience: u32,
}

pub(super) struct Guesser {
    pub random: fastrand::Rng,
    angle: f64,
}

impl Guesser {
    pub fn new(test: &Test) -> Guesser {
        let random = fastrand::Rng::with_seed(test.seed());
        Guesser { random, angle: TURN * TURNS_PER_TEST * f64::from(test.serial) }
    }

    /// One guess for a search that is held up at `centre`.
    pub fn guess<'a>(
        &mut self,
        search: &LocalSearch<'a>,
        centre: PointId,
        failures: f64,
        cutoff: Cutoff,
        control: &Control,
    ) -> Guess<'a> {
        let points = search.points();
        let size = points.len() as f64;
        let mut mesh = search.mesh().clone();
        let kind = self.random.f64();
        let is_combed = kind >= SHARE_UNCOMBED;
        let power = if is_combed { GROWTH_POWER } else { UNCOMBED_GROWTH_POWER };
        let growth = (1.0 + failures).powf(power);
        let crossings = size.sqrt() * self.between(CROSSINGS) * growth;
        let mut selection = Selection::new(points);
        if is_combed {
            let angle = if kind < SHARE_UNCOMBED + SHARE_ALONG_GRAIN {
                let triangles = mesh.triangles().len().div_ceil(PARTS_FOR_GRAIN);
                grain(points, &mesh, centre, triangles).angle + self.stray()
            } else {
                self.turn()
            };
            let factor = size.powf(self.between(POWERS));
            let near_delaunay = (SHARE_NEAR_DELAUNAY * crossings) as usize;
            selection.allow_near(&mesh, CROSSINGS_OF_WITNESS, cutoff);
            comb(&mut mesh, points, Squeeze { centre, angle, factor: 1.0 }, control);
            selection.allow_near(&mesh, near_delaunay, cutoff);
            comb(&mut mesh, points, Squeeze { centre, angle, factor }, control);
        }
        selection.allow_near(&mesh, crossings as usize, cutoff);
        let patience = if is_combed { PATIENCE } else { UNCOMBED_PATIENCE };
        Guess { selection, patience }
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
