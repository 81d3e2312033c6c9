//! A neighbourhood is the edges that cross few edges of a triangulation: of the witness,
//! or of an anisotropic Delaunay triangulation.

use std::f64::consts::PI;

use melt_geometry::{Metric, PointId};

use crate::effort::Effort;
use crate::instance::Cutoff;
use crate::local_search::{LocalSearch, flip_to_metric, local_metric};
use crate::parameters::Parameters;
use crate::subsolvers::test_run::TestRun;
use crate::window::Selection;

/// Turning by the golden section of all directions spreads any number of them evenly.
const TURN: f64 = 0.381_966 * PI;
/// Each test starts so many turns after the one before, and so fills its gaps.
const TURNS_PER_TEST: f64 = 5.0;
/// The sparse outskirts have no direction. They need edges near the Delaunay
/// triangulation, with this share of the crossings, and near the witness, with these few.
const SHARE_NEAR_DELAUNAY: f64 = 0.2;
const CROSSINGS_OF_WITNESS: usize = 3;
/// The witness's metric is that of one of so many parts of its triangles.
const PARTS_FOR_METRIC: usize = 4;
/// A selection and its window have a table of all pairs, with these bytes for each.
const BYTES_PER_PAIR: usize = 24;

pub(super) struct Neighbourhood<'a> {
    pub selection: Selection<'a>,
    /// The work for each solution, over that of building the candidates.
    pub patience: f64,
}

impl Neighbourhood<'_> {
    pub fn fits(points: usize, effort: &Effort) -> bool {
        effort.room_for(BYTES_PER_PAIR * points * points / 2, 1) == 1
    }
}

pub(super) struct Sampler<'a> {
    pub random: fastrand::Rng,
    angle: f64,
    parameters: &'a Parameters,
}

impl<'a> Sampler<'a> {
    pub fn new(run: &TestRun<'a>) -> Sampler<'a> {
        let first_angle = PI * fastrand::Rng::with_seed(run.test.seed).f64();
        Sampler {
            random: fastrand::Rng::with_seed(run.seed),
            angle: first_angle + TURN * TURNS_PER_TEST * f64::from(run.test.serial),
            parameters: run.instance.parameters,
        }
    }

    /// One for a search that is held up at `centre`.
    pub fn sample(
        &mut self,
        search: &LocalSearch<'a>,
        centre: PointId,
        failures: f64,
        cutoff: Cutoff,
        effort: &Effort,
    ) -> Neighbourhood<'a> {
        let (points, parameters) = (search.points(), self.parameters);
        let size = points.len() as f64;
        let mut mesh = search.mesh().clone();
        let kind = self.random.f64() - parameters.lns_around_witness;
        let is_anisotropic = kind >= 0.0;
        let (power, patience) = match is_anisotropic {
            true => (parameters.lns_growth, parameters.lns_patience),
            false => (parameters.lns_witness_growth, parameters.lns_witness_patience),
        };
        let width =
            self.between(parameters.lns_least_crossings, parameters.lns_most_crossings);
        let crossings = size.sqrt() * width * libm::pow(1.0 + failures, power);
        let mut selection = Selection::new(points);
        if is_anisotropic {
            let angle = if kind < parameters.lns_in_its_metric {
                let triangles = mesh.triangles().len().div_ceil(PARTS_FOR_METRIC);
                let noise =
                    parameters.lns_angle_noise * (self.random.f64() - self.random.f64());
                local_metric(points, &mesh, centre, triangles).angle + noise
            } else {
                self.angle += TURN;
                self.angle
            };
            let power =
                self.between(parameters.lns_least_power, parameters.lns_most_power);
            let metric = Metric { centre, angle, factor: libm::pow(size, power) };
            let near_delaunay = (SHARE_NEAR_DELAUNAY * crossings) as usize;
            selection.allow_near(&mesh, CROSSINGS_OF_WITNESS, cutoff);
            flip_to_metric(&mut mesh, points, Metric { factor: 1.0, ..metric }, effort);
            selection.allow_near(&mesh, near_delaunay, cutoff);
            flip_to_metric(&mut mesh, points, metric, effort);
        }
        selection.allow_near(&mesh, crossings as usize, cutoff);
        Neighbourhood { selection, patience }
    }

    fn between(&mut self, low: f64, high: f64) -> f64 {
        low + self.random.f64() * (high - low)
    }
}
