//! Decides a threshold on a polygon whose corners see too many others to list all pieces.
//!
//! Nearly all of its corners can be cut off within small pieces. That leaves a *core*, which the
//! dynamic program can fill. If it cannot, the corners that no piece has reached may be
//! [pockets](super::pockets). Smaller pieces leave more corners for a pocket to escape to.

use melt_data::Work;

use super::beam;
use super::decision::{Decision, Verdict, WIDTHS, certificate};
use super::pockets::Pockets;
use super::table::Table;
use crate::effort::Effort;

/// One after the other, with ever smaller pieces.
pub(super) struct Contractions<'a> {
    decision: &'a Decision<'a>,
    pockets: Pockets<'a>,
    width: usize,
    /// For each that is left, the most sides of a piece.
    spans: std::vec::IntoIter<usize>,
}

impl<'a> Contractions<'a> {
    pub fn new(decision: &'a Decision) -> Contractions<'a> {
        let &Decision { parameters, ref corners, round, .. } = decision;
        // Later rounds leave the rest to their wide beams.
        let round = round.min(1);
        let count = parameters.polygon_contractions * (2 + round) / 2;
        let first = (parameters.polygon_first_span * corners.len() as f64) as usize;
        let spans = std::iter::successors(Some(first), |it| {
            Some(it / parameters.polygon_span_shrinkage)
        });
        let spans = Vec::from_iter(spans.take(count).take_while(|&it| it >= 2));
        Contractions {
            decision,
            pockets: Pockets::new(decision),
            width: WIDTHS[round],
            spans: spans.into_iter(),
        }
    }

    /// Tries up to so many more.
    pub fn verdict(&mut self, most: usize, effort: &Effort) -> Option<Verdict> {
        let effort = effort.share(self.decision.parameters.polygon_run_share);
        let spans = Vec::from_iter(self.spans.by_ref().take(most));
        spans.into_iter().find_map(|span| self.contract(span, &effort))
    }

    fn contract(&mut self, span: usize, effort: &Effort) -> Option<Verdict> {
        let &Decision { points, parameters, ref corners, .. } = self.decision;
        let is_long = self.decision.is_long();
        let closes = |start: usize, end: usize| {
            end - start <= span && is_long(corners[start], corners[end])
        };
        let table = beam::table(points, corners, closes, self.width, effort);
        let places = fewest_pieces(&table, corners.len())?;
        let core = Vec::from_iter(places.iter().map(|&at| corners[at]));
        let width =
            beam::width_for(Work::from_units(parameters.polygon_core_work), core.len());
        let last = core.len() - 1;
        let closes = |start, end| end - start == last || is_long(core[start], core[end]);
        if let Some(mut triangles) =
            beam::table(points, &core, closes, width, effort).read_off(0, last)
        {
            let pieces = places.windows(2).filter_map(|it| table.read_off(it[0], it[1]));
            triangles.extend(pieces.flatten());
            return Some(Verdict::Found(triangles));
        }
        // The other corners of the core only stand where a piece has had to end.
        let is_tight = |it: &&[usize]| {
            2 * (it[2] - it[0]) <= span
                && points.turns_left(corners[it[0]], corners[it[1]], corners[it[2]])
        };
        let tight = Vec::from_iter(places.windows(3).filter(is_tight).map(|it| it[1]));
        let pockets = self.pockets.refute_among(&tight, span / 2, effort)?;
        Some(Verdict::Refuted(certificate(corners, pockets)))
    }
}

/// The places at which the fewest pieces meet that lead from the first of so many corners to the
/// last. `None` if the table was cut short.
fn fewest_pieces(table: &Table, count: usize) -> Option<Vec<usize>> {
    let mut ways = vec![(0, None); count];
    for start in (0..count - 1).rev() {
        ways[start] = table.ends(start).map(|end| (ways[end].0 + 1, Some(end))).min()?;
    }
    Some(std::iter::successors(Some(0), |&at| ways[at].1).collect())
}
