//! The one place where HiGHS runs, and where its status is read.
#![expect(
    unsafe_code,
    reason = "the highs crate does not wrap the version, the callback or the dual ray"
)]

use std::cell::Cell;
use std::ffi::{c_char, c_int, c_void};

use highs::{HighsModelStatus, Model, SolvedModel};
use highs_sys::{HighsCallbackDataIn, HighsCallbackDataOut};

use crate::SolveError;
use crate::effort::{Effort, Step};
use crate::engine::failure;

/// What HiGHS says of a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Optimal,
    /// It has a solution, and there may be better ones.
    Feasible,
    Infeasible,
    Unknown,
}

pub(crate) struct Solved {
    pub ending: Ending,
    model: SolvedModel,
    was_stopped: bool,
}

/// The kinds of model that HiGHS gets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    /// A test of a threshold.
    Feasibility,
    /// A linear program whose iterations each touch a small part of it.
    Sparse,
    /// The same in integers.
    SparseInteger,
}

/// Counts HiGHS's simplex iterations as work.
struct Meter<'a> {
    effort: &'a Effort,
    /// The model's rows, columns and non-zeros.
    size: usize,
    /// The steps of one iteration.
    iteration: usize,
    iterations: Cell<i64>,
}

impl Meter<'_> {
    /// Takes the iterations so far. A call without any counts as one.
    fn count(&self, iterations: i64) {
        let more =
            iterations - self.iterations.replace(iterations.max(self.iterations.get()));
        Step::HIGHS_ITERATION.spend(more.max(1) as usize * self.iteration);
    }
}

/// An iteration on a tiny model takes as long as one on so many more non-zeros would.
const ITERATION_OVERHEAD: usize = 10_000;
/// How much less a sparse linear program takes, for its size.
const SPARSE_DISCOUNT: usize = 10;
/// How much more an iteration takes once HiGHS has added its dense cuts.
const CUTS_SURCHARGE: usize = 4;
/// HiGHS's default, at which it stops branching.
const ABSOLUTE_GAP: f64 = 1e-6;

/// Solves `model` on one thread until `effort` says stop.
pub(crate) fn run(model: Model, effort: &Effort) -> Result<Solved, SolveError> {
    run_as(model, Style::Feasibility, effort)
}

pub(super) fn run_as(
    mut model: Model,
    style: Style,
    effort: &Effort,
) -> Result<Solved, SolveError> {
    model.try_set_option("threads", 1).map_err(failure)?;
    // Presolve removes next to nothing from these models, often takes most of the time, and
    // counts no work. It would also cost an LP its dual ray.
    model.try_set_option("presolve", "off").map_err(failure)?;
    // The default gap of 1e-4 would stop short of the optimum once indices pass 10,000.
    model.try_set_option("mip_rel_gap", 0.0).map_err(failure)?;
    if let Some(remaining) = effort.control.remaining() {
        model.try_set_option("time_limit", remaining.as_secs_f64()).map_err(failure)?;
    }
    let moments = [
        highs_sys::kHighsCallbackSimplexInterrupt,
        highs_sys::kHighsCallbackIpmInterrupt,
        highs_sys::kHighsCallbackMipInterrupt,
    ];
    // SAFETY: this only reads the model.
    let nonzeros = unsafe { highs_sys::Highs_getNumNz(model.as_ptr()) } as usize;
    let size = nonzeros + model.num_rows() + model.num_cols();
    let iteration = match style {
        Style::Feasibility => size + ITERATION_OVERHEAD,
        Style::SparseInteger => size * CUTS_SURCHARGE + ITERATION_OVERHEAD,
        Style::Sparse => (size + ITERATION_OVERHEAD) / SPARSE_DISCOUNT,
    };
    let meter = Meter { effort, size, iteration, iterations: Cell::new(0) };
    // SAFETY: on one thread the callback has `meter` to itself, and it is removed before
    // this returns.
    unsafe {
        let meter = std::ptr::from_ref(&meter).cast_mut().cast();
        highs_sys::Highs_setCallback(model.as_mut_ptr(), Some(interrupt), meter);
        for moment in moments {
            highs_sys::Highs_startCallback(model.as_mut_ptr(), moment);
        }
    }
    let mut model = model.try_solve().map_err(failure)?;
    for moment in moments {
        // SAFETY: the pointer is the model's own.
        unsafe { highs_sys::Highs_stopCallback(model.as_mut_ptr(), moment) };
    }
    let was_stopped = effort.should_stop();
    meter.count(model.int_info_value(c"simplex_iteration_count").unwrap_or(0));
    Step::HIGHS_SETUP.spend(if style == Style::Sparse {
        size / SPARSE_DISCOUNT
    } else {
        size
    });
    // The crate's own reader panics where HiGHS has not set this, as for an empty model.
    let solution_status = model.int_info_value(c"primal_solution_status");
    let feasible = i64::from(highs_sys::SOLUTION_STATUS_FEASIBLE);
    let report = Report {
        status: model.status(),
        has_solution: solution_status.is_ok_and(|status| status == feasible),
        gap: model.mip_gap(),
        was_stopped,
    };
    Ok(Solved { ending: report.ending(), model, was_stopped })
}

impl Solved {
    /// The value of each column. They mean nothing without a solution.
    pub fn columns(&self) -> Vec<f64> {
        self.model.get_solution().columns().to_vec()
    }

    /// The dual of each row of an LP that was solved.
    pub fn row_duals(&self) -> Vec<f64> {
        self.model.get_solution().dual_rows().to_vec()
    }

    /// Whether the solution is optimal but for rounding, which can leave HiGHS a gap.
    pub fn is_finished(&self) -> bool {
        let bound = self.model.double_info_value(c"mip_dual_bound");
        let gap = bound.map(|bound| self.model.objective_value() - bound);
        matches!(self.ending, Ending::Optimal | Ending::Feasible)
            && !self.was_stopped
            && gap.is_ok_and(|it| it <= ABSOLUTE_GAP)
    }

    /// For an infeasible LP with so many `rows`, a multiplier for each that shows it.
    pub fn dual_ray(&self, rows: usize) -> Option<Vec<f64>> {
        let mut has_ray = 0;
        let model = self.model.as_ptr();
        // SAFETY: without a buffer, HiGHS only says whether it has a ray at hand.
        // Given one, it would solve again to find a ray, beyond any deadline.
        unsafe { highs_sys::Highs_getDualRay(model, &mut has_ray, std::ptr::null_mut()) };
        // SAFETY: this only reads the model.
        if has_ray == 0 || unsafe { highs_sys::Highs_getNumRow(model) } as usize != rows {
            return None;
        }
        let mut ray = vec![0.0; rows];
        // SAFETY: `ray` has one place for each row.
        unsafe { highs_sys::Highs_getDualRay(model, &mut has_ray, ray.as_mut_ptr()) };
        Some(ray)
    }
}

#[derive(Clone, Copy)]
struct Report {
    status: HighsModelStatus,
    has_solution: bool,
    /// Infinite for an LP.
    gap: f64,
    was_stopped: bool,
}

impl Report {
    /// "Infeasible" and "optimal" become upper bounds. HiGHS may say either of a search
    /// that was cut short, so they only count in time and without a gap.
    fn ending(self) -> Ending {
        let has_gap = self.gap.is_finite() && self.gap > 0.0;
        let is_complete = !self.was_stopped && !has_gap;
        match (self.status, self.has_solution) {
            (HighsModelStatus::Optimal, true) if is_complete => Ending::Optimal,
            (_, true) => Ending::Feasible,
            (HighsModelStatus::Infeasible, false) if !self.was_stopped => {
                Ending::Infeasible
            }
            (_, false) => Ending::Unknown,
        }
    }
}

pub(crate) fn version() -> String {
    // SAFETY: these return constants.
    let [major, minor, patch] = unsafe {
        [
            highs_sys::Highs_versionMajor(),
            highs_sys::Highs_versionMinor(),
            highs_sys::Highs_versionPatch(),
        ]
    };
    format!("{major}.{minor}.{patch}")
}

unsafe extern "C" fn interrupt(
    moment: c_int,
    _: *const c_char,
    state: *const HighsCallbackDataOut,
    reply: *mut HighsCallbackDataIn,
    meter: *mut c_void,
) {
    // SAFETY: HiGHS passes its own state and reply, and the pointer that was registered.
    let (state, reply, meter) =
        unsafe { (state.as_ref(), reply.as_mut(), &*meter.cast::<Meter>()) };
    if let (Some(state), Some(reply)) = (state, reply) {
        if moment == highs_sys::kHighsCallbackMipInterrupt && state.mip_node_count == 0 {
            Step::HIGHS_ROOT.spend(meter.size);
        }
        meter.count(match moment {
            highs_sys::kHighsCallbackMipInterrupt => state.mip_total_lp_iterations,
            highs_sys::kHighsCallbackSimplexInterrupt => {
                state.simplex_iteration_count.into()
            }
            _ => 0,
        });
        reply.user_interrupt = meter.effort.should_stop().into();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_search_that_was_cut_short_bounds_nothing() {
        let status = HighsModelStatus::Optimal;
        let optimal = Report { status, has_solution: true, gap: 0.0, was_stopped: false };
        assert_eq!(optimal.ending(), Ending::Optimal);
        assert_eq!(Report { gap: 1e-5, ..optimal }.ending(), Ending::Feasible);
        assert_eq!(Report { was_stopped: true, ..optimal }.ending(), Ending::Feasible);

        let status = HighsModelStatus::Infeasible;
        let infeasible = Report { status, has_solution: false, ..optimal };
        assert_eq!(infeasible.ending(), Ending::Infeasible);
        assert_eq!(Report { was_stopped: true, ..infeasible }.ending(), Ending::Unknown);
        let status = HighsModelStatus::ReachedTimeLimit;
        assert_eq!(Report { status, ..infeasible }.ending(), Ending::Unknown);
    }
}
