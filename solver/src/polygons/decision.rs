//! Decides one threshold on a polygon.
//!
//! Every piece grows from an ear, and none holds the closing side. Above the optimum, pieces
//! often grow large from one place only. With the closing side there, all are small and can be
//! listed. So after each failure it moves to the ear that the largest piece has grown from.

use melt_data::Work;
use melt_geometry::{Edge, PointId, PointSet, Triangle};

use super::contraction;
use super::filling::{Filling, fill};
use crate::Certificate;
use crate::effort::{Effort, Step};
use crate::instance::Cutoff;
use crate::parameters::Parameters;

/// The width of the beam in each round.
pub(super) const WIDTHS: [usize; 6] = [4, 16, 64, 256, 2_048, usize::MAX];
/// All pieces are listed if the beam's largest has under this share of the corners.
const SMALL_SHARE: f64 = 0.125;

pub(super) enum Verdict {
    /// In the order of [`fill`].
    Found(Vec<Triangle>),
    Refuted(Certificate),
    Unknown,
}

/// Whether a polygon can be filled with diagonals that are longer than `forbidden`.
pub(super) struct Decision<'a> {
    pub points: &'a PointSet,
    pub parameters: &'a Parameters,
    /// Counter-clockwise, from the closing side's end to its start.
    pub corners: Vec<PointId>,
    pub forbidden: Edge,
    /// Each one tries harder than the last.
    pub round: usize,
    /// Whether diagonals are tested for visibility. The answer is the same without, but in a
    /// spiral most pieces then overlap themselves.
    pub looks: bool,
}

/// That of the closing side of these `corners`.
pub(super) fn certificate(corners: &[PointId], pockets: Vec<[u32; 2]>) -> Certificate {
    Certificate::Polygon { side: [corners[corners.len() - 1], corners[0]], pockets }
}

impl Decision<'_> {
    pub fn verdict(mut self, effort: &Effort) -> Verdict {
        let Parameters { polygon_runs, polygon_run_share, polygon_core_work, .. } =
            *self.parameters;
        let small = (SMALL_SHARE * self.corners.len() as f64) as usize;
        let mut lists_all = false;
        for _ in 0..polygon_runs * (1 + self.round) {
            let run = effort.share(polygon_run_share);
            let filling = match lists_all {
                true => self
                    .fill(usize::MAX, &run.within(Work::from_units(polygon_core_work))),
                false => self.fill(WIDTHS[self.round], &run),
            };
            match filling {
                Filling::Found(triangles) => return Verdict::Found(triangles),
                Filling::Impossible => {
                    return Verdict::Refuted(certificate(&self.corners, Vec::new()));
                }
                Filling::Unknown { ear, span } => {
                    lists_all = !lists_all && span < small;
                    if !lists_all {
                        self.corners.rotate_left(ear + 1 + self.round % 2);
                    }
                }
            }
        }
        contraction::verdict(&self, &effort.share(polygon_run_share))
    }

    pub fn is_long(&self) -> impl Fn(PointId, PointId) -> bool {
        Cutoff::UpTo(self.forbidden).long_pairs_by_length(self.points)
    }

    fn fill(&self, width: usize, effort: &Effort) -> Filling {
        let is_long = self.is_long();
        let mut view = (PointId::MAX, Vec::new());
        let mut is_visible = |a, b| {
            if view.0 != a {
                view = (a, self.points.visible_from(a));
                Step::NEIGHBOUR.spend(view.1.len());
            }
            view.1.binary_search(&b).is_ok()
        };
        let allows = |a, b| is_long(a, b) && (!self.looks || is_visible(a, b));
        fill(self.points, &self.corners, allows, width, effort)
    }
}
