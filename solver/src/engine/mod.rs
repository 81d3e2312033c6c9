//! HiGHS and CaDiCaL behind one interface.

mod cadical;
pub(crate) mod highs;
mod program;

pub(crate) use cadical::trace_refutation;
pub(crate) use program::{Program, Row, Variable};

use crate::effort::Effort;
use crate::{Engine, SolveError};

pub(crate) enum Answer {
    /// The variables that are true.
    Feasible(Vec<Variable>),
    Infeasible,
    Unknown,
}

/// Decides a program that only grows between calls.
pub(crate) trait Optimiser {
    fn solve(&mut self, program: &Program, effort: &Effort)
    -> Result<Answer, SolveError>;
}

pub(crate) fn start(engine: Engine) -> Box<dyn Optimiser> {
    match engine {
        Engine::Highs => Box::new(highs::Highs),
        _ => Box::new(cadical::Cadical::default()),
    }
}

/// The version of the engine that is linked in.
pub fn engine_version(engine: Engine) -> String {
    match engine {
        Engine::Highs => highs::version(),
        _ => cadical::version(),
    }
}

pub(crate) fn failure(error: impl std::fmt::Debug) -> SolveError {
    SolveError::Engine(format!("{error:?}"))
}
