//! Solves the linear program of a face.
//!
//! Most candidates lie along long separators that no short triangulation has. They never
//! reach HiGHS: [scaling](super::scaling) finds nearly optimal prices, and HiGHS corrects
//! those on the triangles that have ever been cheap. That is the box step method of column
//! generation.

use super::complex::Complex;
use super::pass::Pass;
use super::prices::Reduced;
use super::program::{Program, Vertex};
use super::scaling;
use super::shortlist::Shortlist;
use crate::SolveError;

/// About what HiGHS holds for a column, with its share of the rows.
const BYTES_PER_COLUMN: usize = 2_000;
/// A cut is added if the solution has less than this part of it.
const VIOLATED: f64 = 0.99;
/// The part of a cost that is put down to rounding.
const NEGLIGIBLE: f64 = 2e-10;

pub(super) struct Relaxation {
    pub bound: i64,
    pub ending: Ending,
}

pub(super) enum Ending {
    /// The bound has reached the face's solution, or a limit has come.
    Done,
    /// It has reached this optimum.
    Fractional(Vertex),
    /// Scaling has left too many cheap triangles.
    FractionalAllOver,
}

/// Whether `bound` shows that `cost` is the least.
pub(super) fn is_closed(cost: i64, bound: i64) -> bool {
    (cost - bound) as f64 <= NEGLIGIBLE * cost as f64
}

/// Leaves the face with the prices and cuts of the best bound, and improves its solution.
pub(super) fn solve(pass: Pass, face: &mut Complex) -> Result<Relaxation, SolveError> {
    let Pass { parameters, effort, .. } = pass;
    let (scale, neighbours) = (face.scale(), face.neighbours());
    let (mut bound, mut best) = (face.reduced().bound, (face.prices.clone(), Vec::new()));
    let is_large = face.triangles.len() > parameters.length_all_columns;
    if is_large && !is_closed(face.cost(), bound) {
        scaling::anneal(pass, face, &neighbours, scale)?;
    }
    let room = effort.room_for(BYTES_PER_COLUMN, usize::MAX);
    let margin = (parameters.length_margin * parameters.length_last_heat * scale) as i64;
    let mut may_give_up = pass.gives_up && is_large;
    let mut is_listed = vec![!is_large; face.triangles.len()];
    let mut width = parameters.length_box;
    let mut last: Option<Vertex> = None;
    let ending = loop {
        let reduced = face.reduced();
        if reduced.bound > bound {
            (bound, best) = (reduced.bound, (face.prices.clone(), face.cuts.clone()));
        }
        if is_closed(face.cost(), bound) || effort.should_stop() {
            break Ending::Done;
        }
        // Balancing may hide those that have undercut the list, and they would do so again.
        let is_undercut = add_cheap(&mut is_listed, &reduced, 0);
        if let Some(vertex) = last.take() {
            let cuts = match vertex.is_boxed_in {
                true => Vec::new(),
                false => face.separate(pass, &vertex.values, VIOLATED, &reduced.costs)?,
            };
            let is_optimal =
                cuts.is_empty() && (!is_undercut || is_closed(vertex.value, bound));
            face.cuts.extend(cuts);
            match (is_optimal, vertex.is_boxed_in) {
                (true, false) => break Ending::Fractional(vertex),
                (true, true) => width *= parameters.length_box_growth,
                (false, _) => {}
            }
        }
        face.balance(&neighbours, reduced.costs, margin);
        let reduced = face.reduced();
        add_cheap(&mut is_listed, &reduced, margin);
        let list = Shortlist::new(face, |at| is_listed[at]);
        let crowded = parameters.length_crowded * face.slots.len() as f64;
        if std::mem::take(&mut may_give_up) && list.triangles.len() as f64 > crowded {
            break Ending::FractionalAllOver;
        }
        if list.triangles.len() > room {
            break Ending::Done;
        }
        let Some(vertex) = Program { list, reduced, scale }.solve(face, width, effort)?
        else {
            break Ending::Done;
        };
        face.improve(vertex.likeliest.iter().copied());
        last = Some(vertex);
    };
    (face.prices, face.cuts) = best;
    Ok(Relaxation { bound, ending })
}

/// Lists the triangles within the `margin`. Returns whether any is new.
fn add_cheap(is_listed: &mut [bool], reduced: &Reduced, margin: i64) -> bool {
    let cheap = is_listed.iter_mut().zip(&reduced.costs).filter(|it| *it.1 <= margin);
    cheap.fold(false, |has_grown, (it, _)| !std::mem::replace(it, true) || has_grown)
}
