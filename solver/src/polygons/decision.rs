//! Decides one threshold on a polygon.
//!
//! Every piece grows from an ear, and none holds the closing side. Above the optimum, pieces
//! often grow large from one place only. With the closing side there, all are small and can be
//! listed. So after each failure it moves to the ear that the largest piece has grown from.

use std::ops::Range;

use melt_data::Work;
use melt_geometry::{Edge, PointId, PointSet, Triangle};

use super::contraction::Contractions;
use super::table::Table;
use super::ways::{Way, Ways};
use super::{beam, listing};
use crate::Certificate;
use crate::effort::{Effort, Step};
use crate::instance::Cutoff;
use crate::parameters::Parameters;

/// The width of the beam in each round.
pub(super) const WIDTHS: [usize; 5] = [4, 16, 64, 256, 2_048];
/// All pieces are listed if the beam's largest has under this share of the corners.
const SMALL_SHARE: f64 = 0.125;
const FIRST_CONTRACTIONS: usize = 2;

pub(super) enum Verdict {
    /// In the order of [`Table::read_off`].
    Found(Vec<Triangle>),
    Refuted(Certificate),
}

/// Whether a polygon can be filled with diagonals that are longer than `forbidden`.
#[derive(Clone)]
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

/// The diagonal from the corner `at` past the next one, if that is convex.
pub(super) fn ear(points: &PointSet, corners: &[PointId], at: usize) -> Option<Edge> {
    let [a, b, c] = [0, 1, 2].map(|step| corners[(at + step) % corners.len()]);
    points.turns_left(a, b, c).then(|| Edge::new(a, c))
}

/// That of the closing side of these `corners`.
pub(super) fn certificate(corners: &[PointId], pockets: Vec<[u32; 2]>) -> Certificate {
    Certificate::Polygon { side: [corners[corners.len() - 1], corners[0]], pockets }
}

impl Decision<'_> {
    pub fn verdict(&mut self, ways: &mut Ways, effort: &Effort) -> Option<Verdict> {
        // Beams move the closing side.
        let unmoved = self.clone();
        let mut contractions = Contractions::new(&unmoved);
        ways.first(|way, spent| match way {
            Way::Beams => self.by_beams(effort),
            Way::FirstContractions => contractions.verdict(FIRST_CONTRACTIONS, effort),
            Way::Listing => self.by_listing(spent, effort),
            Way::LaterContractions => contractions.verdict(usize::MAX, effort),
        })
    }

    fn by_beams(&mut self, effort: &Effort) -> Option<Verdict> {
        let Parameters { polygon_runs, polygon_run_share, .. } = *self.parameters;
        let small = (SMALL_SHARE * self.corners.len() as f64) as usize;
        let mut runs = 0..polygon_runs * (1 + self.round);
        while runs.next().is_some() {
            let run = effort.share(polygon_run_share);
            let width = WIDTHS[self.round];
            let table =
                beam::table(self.points, &self.corners, self.closes(), width, &run);
            if let Some(verdict) = self.read(&table) {
                return Some(verdict);
            }
            let (mut ear, span) = largest_piece(&table, self.corners.len());
            if span < small && runs.next().is_some() {
                let table = self.listing(self.parameters.polygon_core_work, effort);
                if let Some(verdict) = self.read(&table) {
                    return Some(verdict);
                }
                ear = largest_piece(&table, self.corners.len()).0;
            }
            self.corners.rotate_left(ear + 1 + self.round % 2);
        }
        None
    }

    /// Far below the optimum it is slow and seldom needed, so it may at most double the units
    /// `spent`.
    fn by_listing(&self, spent: f64, effort: &Effort) -> Option<Verdict> {
        let work = self.parameters.polygon_listing_work * (1 << self.round) as f64;
        self.read(&self.listing(work.min(spent), effort))
    }

    pub fn is_long(&self) -> impl Fn(PointId, PointId) -> bool {
        Cutoff::UpTo(self.forbidden).long_pairs_by_length(self.points)
    }

    fn listing(&self, work: f64, effort: &Effort) -> Table<'_> {
        let run = effort.share(self.parameters.polygon_run_share);
        let run = run.within(Work::from_units(work));
        listing::table(self.points, &self.corners, self.closes(), self.forbidden, &run)
    }

    /// It is quick if asked about one start after the other.
    fn closes(&self) -> impl FnMut(usize, usize) -> bool {
        let is_long = self.is_long();
        let mut view = (PointId::MAX, Vec::new());
        let mut is_visible = move |a, b| {
            if view.0 != a {
                view = (a, self.points.visible_from(a));
                Step::NEIGHBOUR.spend(view.1.len());
            }
            view.1.binary_search(&b).is_ok()
        };
        move |start, end| {
            let [a, b] = [self.corners[start], self.corners[end]];
            end - start == self.corners.len() - 1
                || is_long(a, b)
                    && !self.leads_outside(start, b)
                    && !self.leads_outside(end, a)
                    && (!self.looks || is_visible(a, b))
        }
    }

    /// Whether the way from the corner `at` to a point leaves the polygon at once. A fan along the
    /// opposite wall would sweep on there, anew from each start.
    fn leads_outside(&self, at: usize, point: PointId) -> bool {
        let Decision { points, corners, .. } = self;
        let before = corners[at.checked_sub(1).unwrap_or(corners.len() - 1)];
        let after = *corners.get(at + 1).unwrap_or(&corners[0]);
        let is_behind_one = points.turns_left(corners[at], before, point);
        let is_behind_other = points.turns_left(after, corners[at], point);
        match is_behind_one == is_behind_other {
            true => is_behind_one,
            false => points.turns_left(before, corners[at], after),
        }
    }

    fn read(&self, table: &Table) -> Option<Verdict> {
        let last = self.corners.len() - 1;
        if !table.has(0, last) {
            let refuted = || Verdict::Refuted(certificate(&self.corners, Vec::new()));
            return table.is_complete.then(refuted);
        }
        // A listing may have a piece too many.
        let (triangles, is_long) = (table.read_off(0, last)?, self.is_long());
        let are_long = triangles[1..].iter().all(|&[a, _, b]| is_long(a, b));
        are_long.then_some(Verdict::Found(triangles))
    }
}

/// The start of the ear that it has grown from, and its number of sides.
fn largest_piece(table: &Table, corners: usize) -> (usize, usize) {
    let pieces =
        (0..corners).filter_map(|start| Some(start..table.ends(start).next_back()?));
    let Range { mut start, mut end } = pieces.max_by_key(Range::len).unwrap_or_default();
    let span = end - start;
    while end > start + 2
        && let Some(apex) = table.apex(start, end)
    {
        (start, end) =
            if apex - start > end - apex { (start, apex) } else { (apex, end) };
    }
    (start, span)
}
