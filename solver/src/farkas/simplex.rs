//! Solves the relaxation on HiGHS, whose dual ray is a set of refuting weights.

use highs::{ColProblem, Sense};

use super::relaxation::{EdgeWeights, OPEN, Relaxation};
use crate::SolveError;
use crate::effort::Effort;
use crate::engine::failure;
use crate::engine::highs::{Ending, run};

/// Weights that have passed the exact check, if HiGHS finds the relaxation infeasible.
pub(crate) fn refute_by_highs(
    relaxation: &Relaxation,
    effort: &Effort,
) -> Result<Option<EdgeWeights>, SolveError> {
    let problem = linear_program(relaxation);
    let rows = problem.num_rows();
    let mut model = problem.try_optimise(Sense::Minimise).map_err(failure)?;
    // Only the simplex method leaves a ray.
    model.try_set_option("solver", "simplex").map_err(failure)?;
    let solved = run(model, effort)?;
    if solved.ending != Ending::Infeasible {
        return Ok(None);
    }
    let ray = solved.dual_ray(rows);
    Ok(ray.and_then(|ray| relaxation.check(&ray[..relaxation.edges.len()])))
}

/// One column for each triangle. The first rows say that an edge has as much on its left
/// as on its right, and the others that a slot is filled once.
fn linear_program(relaxation: &Relaxation) -> ColProblem {
    let sign = |side: u32| if side.is_multiple_of(2) { 1.0 } else { -1.0 };
    let mut balances = vec![0.0; relaxation.edges.len()];
    for &inner in &relaxation.boundary {
        balances[inner as usize / 2] = sign(inner);
    }
    let mut problem = ColProblem::new();
    let edge_rows: Vec<_> =
        balances.iter().map(|&sum| problem.add_row(sum..=sum)).collect();
    for slot in &relaxation.slots {
        let least = if slot.is_complete { 1.0 } else { 0.0 };
        let slot_row = problem.add_row(least..=1.0);
        for sides in &relaxation.triangles[slot.triangles.clone()] {
            let tracked = sides.iter().filter(|&&side| side as usize / 2 != OPEN);
            let terms = tracked.map(|&side| (edge_rows[side as usize / 2], sign(side)));
            problem.add_column(0.0, 0.0.., terms.chain([(slot_row, 1.0)]));
        }
    }
    problem
}
