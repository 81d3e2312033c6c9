//! The local metric at a point: that in which the edges around it point all ways alike.
//!
//! This is Tyler's estimator of scatter. It goes by directions alone, so that a few very
//! long edges do not decide it.

use melt_geometry::{Mesh, Metric, PointId, PointSet};

use crate::effort::Step;
use crate::surrounding::Surrounding;

const REFINEMENTS: usize = 5;
/// Beyond this, doubles cannot tell the two axes' scatter apart.
const HIGHEST_FACTOR: f64 = 1e7;

/// That of so many `triangles` around `centre`.
pub(crate) fn local_metric(
    points: &PointSet,
    mesh: &Mesh,
    centre: PointId,
    triangles: usize,
) -> Metric {
    let mut surrounding = Surrounding::new(mesh);
    let sides = surrounding.spread(mesh, mesh.around(centre)).take(triangles);
    let vectors: Vec<_> =
        sides.map(|side| points.offset(mesh.origin(side), mesh.target(side))).collect();
    let mut scatter = Scatter::of(&vectors, |_| 1.0);
    for _ in 0..REFINEMENTS {
        scatter = Scatter::of(&vectors, |vector| 1.0 / scatter.squared_length(vector));
    }
    Step::METRIC.spend(vectors.len());
    scatter.metric(centre)
}

/// The sums of the products of coordinates, scaled so that `xx + yy` is 1.
struct Scatter {
    xx: f64,
    xy: f64,
    yy: f64,
}

impl Scatter {
    fn of(vectors: &[[f64; 2]], weight: impl Fn([f64; 2]) -> f64) -> Scatter {
        let [mut xx, mut xy, mut yy] = [0.0; 3];
        for &[x, y] in vectors {
            let weight = weight([x, y]);
            xx += weight * x * x;
            xy += weight * x * y;
            yy += weight * y * y;
        }
        let sum = xx + yy;
        Scatter { xx: xx / sum, xy: xy / sum, yy: yy / sum }
    }

    /// That of a vector in the metric, in some unit.
    fn squared_length(&self, [x, y]: [f64; 2]) -> f64 {
        self.yy * x * x - 2.0 * self.xy * x * y + self.xx * y * y
    }

    fn metric(&self, centre: PointId) -> Metric {
        let [cosine, sine] = [self.xx - self.yy, 2.0 * self.xy];
        let alignment = libm::hypot(sine, cosine);
        // Coordinates whose squares leave the doubles show no direction.
        if !alignment.is_finite() {
            return Metric { centre, angle: 0.0, factor: 1.0 };
        }
        let factor = ((1.0 + alignment) / (1.0 - alignment).max(0.0)).sqrt();
        let angle = libm::atan2(sine, cosine) / 2.0;
        Metric { centre, angle, factor: factor.min(HIGHEST_FACTOR) }
    }
}

#[cfg(test)]
mod tests {
    use melt_geometry::{Decimal, Generator};

    use super::*;
    use crate::effort::Effort;
    use crate::local_search::anisotropic::flip_to_metric;

    #[test]
    fn it_is_about_the_metric_in_which_the_mesh_is_delaunay() {
        let points = PointSet::new(&Generator::Uniform.generate(5_000, 1)).unwrap();
        // Near the hull, long edges follow the hull instead.
        let is_inner = |&id: &PointId| {
            points.coordinates(id).iter().all(|it| (0.4..0.6).contains(&it.to_f64()))
        };
        let centre = points.ids().iter().copied().find(is_inner).unwrap();
        for (angle, factor) in [(0.4, 5.0), (-1.1, 30.0)] {
            let mut mesh = Mesh::delaunay(&points);
            let metric = Metric { centre, angle, factor };
            flip_to_metric(&mut mesh, &points, metric, &Effort::unlimited());
            let found = local_metric(&points, &mesh, centre, 300);
            assert!((found.angle - angle).abs() < 0.5 / factor, "{found:?}");
            assert!((0.6..1.6).contains(&(found.factor / factor)), "{found:?}");
        }
    }

    #[test]
    fn it_is_finite_for_any_coordinates() {
        for exponents in [[-200, -200], [200, 200], [0, 200], [-200, 200]] {
            let rows = (0..30).map(|at| {
                let [x, y] = [7 * at % 31, at * at % 37];
                [x, y].map(|value| Decimal::new(value, exponents[at as usize % 2]))
            });
            let points = PointSet::new(&Vec::from_iter(rows)).unwrap();
            let found = local_metric(&points, &Mesh::delaunay(&points), 0, 100);
            assert!(found.angle.is_finite(), "{found:?}");
            assert!((1.0..=HIGHEST_FACTOR).contains(&found.factor), "{found:?}");
        }
    }
}
