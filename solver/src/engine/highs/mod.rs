//! The integer programming solver HiGHS.

mod run;
pub(crate) mod sparse;

use highs::{RowProblem, Sense};
pub(crate) use run::{Ending, run, version};

use super::{Answer, Optimiser, Program, Row, Variable, failure};
use crate::SolveError;
use crate::effort::Effort;
use melt_data::certificate::Meaning;

/// HiGHS keeps nothing of value between integer programs, so each call builds its own.
pub(super) struct Highs;

impl Optimiser for Highs {
    fn solve(
        &mut self,
        program: &Program,
        effort: &Effort,
    ) -> Result<Answer, SolveError> {
        // HiGHS calls a model without columns "empty", whatever its rows say.
        if program
            .rows
            .iter()
            .any(|row| matches!(row, Row::Demand(_, variables) if variables.is_empty()))
        {
            return Ok(Answer::Infeasible);
        }
        if program.rows.is_empty() {
            return Ok(Answer::Feasible(Vec::new()));
        }
        let (problem, variables) = problem(program);
        let model = problem.try_optimise(Sense::Minimise).map_err(failure)?;
        let solved = run(model, effort)?;
        Ok(match solved.ending {
            Ending::Optimal | Ending::Feasible => {
                let values = variables.into_iter().zip(solved.columns());
                let chosen = values.filter(|&(_, value)| value > 0.5);
                Answer::Feasible(chosen.map(|(variable, _)| variable).collect())
            }
            Ending::Infeasible => Answer::Infeasible,
            Ending::Unknown => Answer::Unknown,
        })
    }
}

/// The integer program, and the variable of each column.
fn problem(program: &Program) -> (RowProblem, Vec<Variable>) {
    let mut problem = RowProblem::default();
    let mut variables = Vec::new();
    let mut columns = vec![None];
    for (variable, meaning) in (1..).zip(&program.meanings) {
        columns.push((!matches!(meaning, Meaning::Either(_))).then(|| {
            variables.push(variable);
            problem.add_integer_column(0.0, 0..=1)
        }));
    }
    let term = |variable: Variable, factor: f64| {
        (columns[variable as usize].expect("rows name no helpers"), factor)
    };
    for row in &program.rows {
        match row {
            Row::Demand(_, any) => {
                problem.add_row(1.., any.iter().map(|&variable| term(variable, 1.0)))
            }
            Row::Exclusion(one, other) => {
                problem.add_row(..=1, [term(*one, 1.0), term(*other, 1.0)])
            }
            Row::Choice { total, parts, .. } => {
                problem.add_row(
                    0..=0,
                    parts.iter().map(|&part| term(part, 1.0)).chain([term(*total, -1.0)]),
                );
            }
        }
    }
    (problem, variables)
}
