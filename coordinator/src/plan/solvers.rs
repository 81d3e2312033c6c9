//! A sweep's solvers: their strategies and names.

use std::str::FromStr;

use melt_proto::v1;
use melt_solver::choices::Choices;
use melt_solver::{Engine, Method, PaperOptions, Strategy};

use super::error::{PlanError, SolverError};

pub(super) fn resolve(
    solvers: &[v1::Solver],
) -> Result<Vec<(String, Strategy)>, PlanError> {
    const MAX_SOLVERS: usize = 1000;
    if solvers.len() > MAX_SOLVERS {
        return Err(PlanError::TooManySolvers(MAX_SOLVERS));
    }
    let default = [v1::Solver::default()];
    let mut resolved: Vec<(String, Strategy)> = Vec::new();
    for (number, solver) in (1..).zip(if solvers.is_empty() { &default } else { solvers })
    {
        let strategy =
            strategy(solver).map_err(|cause| PlanError::Solver { number, cause })?;
        let name = if solver.name.is_empty() {
            default_name(&strategy)
        } else {
            solver.name.clone()
        };
        super::check_name("a solver", &name)?;
        if resolved.iter().any(|(other, _)| *other == name) {
            return Err(PlanError::SolverNamedTwice(name));
        }
        resolved.push((name, strategy));
    }
    Ok(resolved)
}

fn strategy(solver: &v1::Solver) -> Result<Strategy, SolverError> {
    let engine = match solver.engine.as_str() {
        "" | "auto" => None,
        "highs" => Some(Engine::Highs),
        "cadical" => Some(Engine::Cadical),
        other => return Err(SolverError::Engine(other.into())),
    };
    let is_paper_method = match solver.method.as_str() {
        "" | "auto" => false,
        "paper" => true,
        other => return Err(SolverError::Method(other.into())),
    };
    let choices = Choices {
        is_paper_method,
        engine,
        proof: solver.proof,
        search: choice(&solver.search)?,
        formulation: choice(&solver.formulation)?,
        crossings: choice(&solver.crossings)?,
    };
    Ok(choices.strategy()?)
}

/// Whether a sweep file could have asked for this.
pub(super) fn check(strategy: &Strategy) -> Result<(), SolverError> {
    let is_paper_method = matches!(strategy.method, Method::Paper(_));
    Choices { is_paper_method, engine: strategy.engine, ..Choices::default() }
        .strategy()?;
    Ok(())
}

fn choice<T: FromStr<Err: ToString>>(name: &str) -> Result<Option<T>, SolverError> {
    let chosen = (!name.is_empty()).then(|| name.parse::<T>()).transpose();
    chosen.map_err(|unknown| SolverError::Choice(unknown.to_string()))
}

/// Stored sweeps are resumed by these names, so they must not change.
pub(super) fn default_name(strategy: &Strategy) -> String {
    let name = match (strategy.method, strategy.engine) {
        (Method::Paper(PaperOptions { search, formulation, crossings }), _) => {
            let name = format!("paper-{search}-{formulation}");
            if crossings == PaperOptions::default().crossings {
                name
            } else {
                format!("{name}-{crossings}")
            }
        }
        (_, Some(engine)) => format!("auto-{engine}"),
        (_, None) => "auto".to_owned(),
    };
    if strategy.proof { name + "-proof" } else { name }
}
