//! Large sparse programs that start near their optimum.
#![expect(unsafe_code, reason = "the highs crate cannot set a basis")]

use highs::{Model, RowProblem, Sense};
use highs_sys::{kHighsBasisStatusBasic, kHighsBasisStatusLower};

use super::run::{Solved, Style, run_as};
use crate::SolveError;
use crate::effort::Effort;
use crate::engine::failure;

/// Minimises by the dual simplex method. Its first basis has these `columns` in place of
/// as many of the first rows.
pub(crate) fn from_basis(
    problem: RowProblem,
    columns: &[usize],
    effort: &Effort,
) -> Result<Solved, SolveError> {
    let mut of_columns = vec![kHighsBasisStatusLower; problem.num_cols()];
    let mut of_rows = vec![kHighsBasisStatusBasic; problem.num_rows()];
    for (row, &column) in columns.iter().enumerate() {
        std::mem::swap(&mut of_rows[row], &mut of_columns[column]);
    }
    let mut model = minimising(problem)?;
    model.try_set_option("solver", "simplex").map_err(failure)?;
    // Devex. Steepest edge would first compute a weight for each row.
    model.try_set_option("simplex_dual_edge_weight_strategy", 1).map_err(failure)?;
    // SAFETY: the lists have one place for each column, and for each row.
    let status = unsafe {
        highs_sys::Highs_setBasis(
            model.as_mut_ptr(),
            of_columns.as_ptr(),
            of_rows.as_ptr(),
        )
    };
    match status {
        highs_sys::STATUS_ERROR => Err(failure("HiGHS refused a basis")),
        _ => run_as(model, Style::Sparse, effort),
    }
}

pub(crate) fn in_integers(
    problem: RowProblem,
    effort: &Effort,
) -> Result<Solved, SolveError> {
    let mut model = minimising(problem)?;
    // These programs are small, and take few nodes. All of this costs more than it saves.
    for option in [
        "mip_heuristic_run_feasibility_jump",
        "mip_heuristic_run_rens",
        "mip_heuristic_run_rins",
        "mip_heuristic_run_root_reduced_cost",
        "mip_detect_symmetry",
        "mip_allow_restart",
        "mip_allow_cut_separation_at_nodes",
    ] {
        model.try_set_option(option, false).map_err(failure)?;
    }
    model.try_set_option("mip_pscost_minreliable", 0).map_err(failure)?;
    run_as(model, Style::SparseInteger, effort)
}

fn minimising(problem: RowProblem) -> Result<Model, SolveError> {
    problem.try_optimise(Sense::Minimise).map_err(failure)
}
