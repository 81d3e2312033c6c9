//! The grain at a point: the squeeze under which the edges around it point all ways alike.
//!
//! This is Tyler's estimator of scatter. It goes by directions alone, so that a few very
//! long edges do not decide it.

use melt_geometry::{Mesh, PointId, PointSet, Squeeze};

use crate::surrounding::Surrounding;

const REFINEMENTS: usize = 5;
/// Beyond this, doubles cannot tell the two axes' scatter apart.
const HIGHEST_FACTOR: f64 = 1e7;

/// The grain of so many `triangles` around `centre`.
pub(crate) fn grain(
    points: &PointSet,
    mesh: &Mesh,
    centre: PointId,
    triangles: usize,
) -> Squeeze {
    let mut surrounding = Surrounding::new(mesh);
    let sides = surrounding.spread(mesh, mesh.around(centre)).take(triangles);
    let vectors: Vec<_> =
        sides.map(|side| points.offset(mesh.origin(side), mesh.target(side))).collect();
    let mut scatter = Scatter::of(&vectors, |_| 1.0);
    for _ in 0..REFINEMENTS {
        scatter = Scatter::of(&vectors, |vector| 1.0 / scatter.squared_length(vector));
    }
    scatter.squeeze(centre)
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

    /// That of a vector once it is squeezed, in some unit.
    fn squared_length(&self, [x, y]: [f64; 2]) -> f64 {
        self.yy * x * x - 2.0 * self.xy * x * y + self.xx * y * y
    }

    fn squeeze(&self, centre: PointId) -> Squeeze {
        let [cosine, sine] = [self.xx - self.yy, 2.0 * self.xy];
        let alignment = sine.hypot(cosine);
        // Coordinates whose squares leave the doubles show no grain.
        if !alignment.is_finite() {
            return Squeeze { centre, angle: 0.0, factor: 1.0 };
        }
        let factor = ((1.0 + alignment) / (1.0 - alignment).max(0.0)).sqrt();
        let angle = sine.atan2(cosine) / 2.0;
        Squeeze { centre, angle, factor: factor.min(HIGHEST_FACTOR) }
    }
}

#[cfg(test)]
mod tests {
    use melt_geometry::{Decimal, Generator};

    use super::*;
    use crate::Control;
    use crate::local_search::comb;

    #[test]
    fn it_is_about_the_squeeze_that_the_mesh_was_combed_with() {
        let points = PointSet::new(&Generator::Uniform.generate(5_000, 1)).unwrap();
        // Near the hull, long edges follow the hull instead.
        let is_inner = |&id: &PointId| {
            points.coordinates(id).iter().all(|it| (0.4..0.6).contains(&it.to_f64()))
        };
        let centre = points.ids().iter().copied().find(is_inner).unwrap();
        for (angle, factor) in [(0.4, 5.0), (-1.1, 30.0)] {
            let mut mesh = Mesh::delaunay(&points);
            let squeeze = Squeeze { centre, angle, factor };
            comb(&mut mesh, &points, squeeze, &Control::default());
            let found = grain(&points, &mesh, centre, 300);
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
            let found = grain(&points, &Mesh::delaunay(&points), 0, 100);
            assert!(found.angle.is_finite(), "{found:?}");
            assert!((1.0..=HIGHEST_FACTOR).contains(&found.factor), "{found:?}");
        }
    }
}
