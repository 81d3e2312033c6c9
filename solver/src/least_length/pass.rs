//! Finds the shortest triangulation among some candidates.

use melt_data::LengthCertificate;
use melt_geometry::{Edge, Mesh, PointSet, Triangle};

use super::complex::{Complex, free_boundary_units};
use super::prices::total;
use super::relaxation::{self, Ending, Relaxation};
use super::{branching, filter};
use crate::SolveError;
use crate::candidates::Minimality;
use crate::effort::{Effort, Step};
use crate::instance::Cutoff;
use crate::parameters::Parameters;

#[derive(Clone, Copy)]
pub(super) struct Pass<'a> {
    pub points: &'a PointSet,
    pub parameters: &'a Parameters,
    /// Free edges must be longer than this pair.
    pub forbidden: Option<Edge>,
    /// Lengths are in units of ten to this power.
    pub power: i32,
    /// Whether it gives up on a large face whose linear program is fractional all over.
    pub gives_up: bool,
    pub effort: &'a Effort,
}

/// Lower bounds on the total, in units.
#[derive(Clone)]
pub(super) struct Bounds {
    /// By the certificate.
    pub proved: i64,
    pub certificate: LengthCertificate,
    /// With HiGHS's word.
    pub branched: i64,
}

impl Bounds {
    pub fn raise(&mut self, other: Option<Bounds>) {
        let Some(other) = other else { return };
        self.branched = self.branched.max(other.branched);
        if other.proved > self.proved {
            (self.proved, self.certificate) = (other.proved, other.certificate);
        }
    }
}

impl<'a> Pass<'a> {
    fn cutoff(self) -> Cutoff {
        let point = self.points.ids()[0];
        Cutoff::UpTo(self.forbidden.unwrap_or(Edge::new(point, point)))
    }

    pub fn minimality(self) -> Minimality<'a> {
        Minimality::new(self.points, self.cutoff())
    }

    /// Makes a triangulation locally minimal, unless the work runs out.
    pub fn flip(self, triangles: &mut Vec<Triangle>) -> Result<(), SolveError> {
        let mut mesh = Mesh::from_triangles(self.points, triangles)
            .map_err(|error| SolveError::Engine(error.to_string()))?;
        Step::TILING.spend(self.points.len());
        filter::flip(&mut mesh, self.minimality(), self.effort);
        *triangles = mesh.into_triangles();
        Ok(())
    }

    /// A [`run`](Self::run) on `best` and those `further` triangles that have no short edge.
    pub fn improve(
        self,
        further: &[Triangle],
        best: &mut Vec<Triangle>,
    ) -> Result<(), SolveError> {
        let is_long = self.cutoff().long_pairs(self.points);
        let allowed = further
            .iter()
            .filter(|&&[a, b, c]| is_long(a, b) && is_long(b, c) && is_long(c, a));
        self.run(allowed.chain(&*best).copied().collect(), best).map(drop)
    }

    /// Replaces the locally minimal `best` by a shorter one of the `candidates`. Returns
    /// bounds on all of those, unless out of work or they lack a triangle of `best`.
    pub fn run(
        self,
        candidates: Vec<Triangle>,
        best: &mut Vec<Triangle>,
    ) -> Result<Option<Bounds>, SolveError> {
        let Pass { points, forbidden, power, effort, .. } = self;
        let Some(mut whole) = Complex::new(points, candidates, best, power, effort)
        else {
            return Ok(None);
        };
        let Some(stays) = whole.locally_minimal(self.minimality(), effort) else {
            return Ok(None);
        };
        let mut faces = whole.faces(points, &stays);
        // No triangle pays for the outer half of the boundary.
        let outside = total(free_boundary_units(points, power).iter().map(|it| it / 2));
        let relaxed = faces.open.iter_mut().map(|face| relaxation::solve(self, face));
        let relaxed = relaxed.collect::<Result<Vec<_>, _>>()?;
        let gave_up =
            relaxed.iter().any(|it| matches!(it.ending, Ending::FractionalAllOver));
        let [mut proved, mut branched] = [outside + faces.fixed; 2];
        let (mut shifts, mut stars) = (Vec::new(), Vec::new());
        for (face, Relaxation { bound, ending }) in faces.open.iter_mut().zip(relaxed) {
            proved = total([proved, bound]);
            let bound = match ending {
                Ending::Fractional(vertex) if !gave_up => {
                    branching::close(self, face, &vertex)?
                }
                _ => bound,
            };
            branched = total([branched, bound]);
            shifts.extend(face.needed_shifts());
            stars.extend(face.discounts());
        }
        whole.adopt(&faces);
        *best = whole.chosen.iter().map(|&at| whole.corners(at)).collect();
        self.flip(best)?;
        let shifts = Some(shifts);
        let certificate =
            LengthCertificate { forbidden, power, diamond: false, shifts, stars };
        Ok(Some(Bounds { proved, certificate, branched }))
    }
}
