//! The JSON of `melt solve` and `melt bounds`. Fields may be added, and never change
//! their meaning.

use melt_data::{
    Bound, HeuristicBounds, LeastLength, Provenance, Solution, Statistics, Strategy,
    Threshold,
};
use melt_geometry::{Decimal, Edge, PointSet};
use serde::Serialize;

use super::Instance;

const FORMAT_VERSION: u32 = 1;

/// What a solution's JSON may say besides its bounds.
#[derive(Clone, Copy, Default)]
pub struct Details<'a> {
    /// What the search has cost.
    pub statistics: Option<&'a Statistics>,
    /// The threshold that was asked about.
    pub threshold: Option<&'a Threshold>,
    /// The total length of the triangles, if that was minimised.
    pub least_length: Option<&'a LeastLength>,
    /// The processor and the build.
    pub provenance: Option<&'a Provenance>,
    /// What the user chose.
    pub options: Option<SolveOptions<'a>>,
}

/// The options of one solve.
#[derive(Clone, Copy, Serialize)]
pub struct SolveOptions<'a> {
    /// All but the two below.
    #[serde(flatten)]
    pub strategy: &'a Strategy,
    /// In seconds.
    pub time_limit: Option<f64>,
    /// Whether the search was given a start.
    pub start: bool,
}

impl Instance<'_> {
    /// A solution as the JSON document that `melt verify` checks. `seconds` is the time
    /// that it took.
    pub fn answer_json(
        self,
        solution: &Solution,
        seconds: f64,
        details: &Details,
    ) -> String {
        let Details { statistics, threshold, least_length, provenance, options } =
            *details;
        let feasible =
            threshold.map(|it| it.is_feasible(&solution.lower, &solution.upper));
        Object::new()
            .field("status", if solution.is_optimal() { "optimal" } else { "bounded" })
            .optional("threshold", threshold)
            .optional("feasible", feasible)
            .instance(self)
            .field("lower", Length::from(&solution.lower))
            .field("upper", Length::from(&solution.upper))
            .field("upper_rests_on", solution.certificate.kind())
            .field("upper_proved", solution.certificate.is_proof())
            .heuristic_bounds(self.points, &solution.heuristic)
            .field("seconds", seconds)
            .field("phase_seconds", &solution.timings)
            .optional("cpu_seconds", provenance.map(|it| it.cpu_seconds))
            .optional("cpu_model", provenance.map(|it| &it.cpu_model))
            .optional("melt_commit", provenance.map(|it| &it.commit))
            .optional("options", options)
            .statistics(statistics)
            .optional("least_length", least_length)
            .segments(self.points)
            .field("triangles", &solution.triangles)
            .field("certificate", &solution.certificate)
            .finish()
    }

    /// The hull and non-separated bounds as a JSON document.
    pub fn bounds_json(self, bounds: &HeuristicBounds, seconds: f64) -> String {
        Object::new()
            .instance(self)
            .heuristic_bounds(self.points, bounds)
            .field("seconds", seconds)
            .segments(self.points)
            .finish()
    }
}

/// [`Instance::bounds_json`] without notices.
pub fn bounds_json(points: &PointSet, bounds: &HeuristicBounds, seconds: f64) -> String {
    Instance { points, notices: &[] }.bounds_json(bounds, seconds)
}

/// A domain whose boundary is all segments has none.
pub fn hull_bound<'a>(
    points: &PointSet,
    bounds: &'a HeuristicBounds,
) -> Option<&'a Bound> {
    points.shortest_hull_edge().map(|_| &bounds.hull)
}

#[derive(Serialize)]
struct Length<'a> {
    length: f64,
    squared: &'a Decimal,
    index: Option<u64>,
    edge: Edge,
}

impl<'a> From<&'a Bound> for Length<'a> {
    fn from(bound: &'a Bound) -> Length<'a> {
        Length {
            length: bound.length(),
            squared: &bound.squared,
            index: bound.index,
            edge: bound.edge,
        }
    }
}

/// One field to a line, so that `head` shows the answer of even the largest solution.
struct Object(Vec<u8>);

impl Object {
    fn new() -> Object {
        Object(Vec::new())
            .field("format_version", FORMAT_VERSION)
            .field("melt_version", env!("CARGO_PKG_VERSION"))
    }

    fn field(mut self, name: &str, value: impl Serialize) -> Object {
        let before = if self.0.is_empty() { '{' } else { ',' };
        self.0.extend(format!("{before}\n  \"{name}\": ").bytes());
        serde_json::to_writer(&mut self.0, &value)
            .expect("every map in a solution has text keys");
        self
    }

    fn optional(self, name: &str, value: Option<impl Serialize>) -> Object {
        value.into_iter().fold(self, |object, value| object.field(name, value))
    }

    fn instance(self, instance: Instance) -> Object {
        self.field("points", instance.points.len())
            .optional(
                "constrained",
                (!instance.points.domain().is_plain()).then_some(true),
            )
            .field("notices", instance.notices)
    }

    fn segments(self, points: &PointSet) -> Object {
        let segments = points.domain().segments();
        self.optional("segments", Some(segments).filter(|it| !it.is_empty()))
    }

    fn heuristic_bounds(self, points: &PointSet, bounds: &HeuristicBounds) -> Object {
        self.field("hull_bound", hull_bound(points, bounds).map(Length::from))
            .field("non_separated_bound", bounds.non_separated.as_ref().map(Length::from))
    }

    /// A sweep keeps only the work.
    fn statistics(self, statistics: Option<&Statistics>) -> Object {
        let Some(statistics) = statistics else { return self };
        let object = self
            .field("work", statistics.work)
            .field("total_work", statistics.total_work);
        if statistics.trace.is_empty() {
            return object;
        }
        object
            .field("seed", statistics.seed)
            .field("threads", statistics.threads)
            .field("memory_bytes", statistics.memory_bytes)
            .field("subsolvers", &statistics.subsolvers)
            .field("trace", &statistics.trace)
    }

    fn finish(mut self) -> String {
        self.0.extend(b"\n}\n");
        String::from_utf8(self.0).expect("JSON is UTF-8")
    }
}
