//! The SAT solver CaDiCaL, used incrementally.

use std::fs::File;

use rustsat::solvers::{ControlSignal, Solve, SolverResult, Terminate};
use rustsat::types::{Cl, Lit, TernaryVal};
use rustsat_cadical::{CaDiCaL, Limit, ProofFormat, Statistic};
use tempfile::NamedTempFile;

use super::{Answer, Optimiser, Program, Variable, failure};
use crate::SolveError;
use crate::effort::{Effort, Step};

/// Rows loaded between two looks at the effort.
const BATCH: usize = 10_000;
/// Its ticks can only be read between calls. So each call may have these conflicts, and
/// one more for so many before it.
const FIRST_CONFLICTS: u64 = 200;
const CONFLICTS_PER_FURTHER: u64 = 4;
const USUAL_FOLDERS: [&str; 3] = ["/tmp", "/var/tmp", "/dev/shm"];

#[derive(Default)]
pub(super) struct Cadical {
    solver: CaDiCaL<'static, 'static>,
    loaded: usize,
}

pub(super) fn version() -> String {
    Cadical::default().solver.signature().trim_start_matches("cadical-").to_owned()
}

fn literal(number: i32) -> Lit {
    Lit::new(number.unsigned_abs() - 1, number < 0)
}

impl Optimiser for Cadical {
    fn solve(
        &mut self,
        program: &Program,
        effort: &Effort,
    ) -> Result<Answer, SolveError> {
        if self.loaded == 0 && !program.rows.is_empty() {
            // Factoring invents variables, which a proof could not explain.
            self.solver.set_option("factor", 0).map_err(failure)?;
            self.solver.set_option("phase", 0).map_err(failure)?;
        }
        if program.rows.is_empty() {
            return Ok(Answer::Feasible(Vec::new()));
        }
        let mut clause = Vec::new();
        let mut added = Ok(());
        for rows in program.rows[self.loaded..].chunks(BATCH) {
            let mut literals = 0;
            for row in rows {
                row.clauses(&mut |numbers| {
                    literals += numbers.len();
                    clause.clear();
                    clause.extend(numbers.iter().map(|&number| literal(number)));
                    if let Err(error) = self.solver.add_clause_ref(Cl::new(&clause)) {
                        added = Err(failure(error));
                    }
                });
            }
            added.clone()?;
            Step::TERM.spend(literals);
            self.loaded += rows.len();
            if effort.should_stop() {
                return Ok(Answer::Unknown);
            }
        }
        let control = effort.control.clone();
        self.solver.attach_terminator(move || match control.should_stop() {
            true => ControlSignal::Terminate,
            false => ControlSignal::Continue,
        });
        Ok(match self.search(effort)? {
            SolverResult::Unsat => Answer::Infeasible,
            SolverResult::Interrupted => Answer::Unknown,
            SolverResult::Sat => {
                let is_true = |&variable: &Variable| {
                    matches!(self.solver.lit_val(literal(variable)), Ok(TernaryVal::True))
                };
                Answer::Feasible(
                    (1..=program.meanings.len() as Variable).filter(is_true).collect(),
                )
            }
        })
    }
}

impl Cadical {
    fn search(&mut self, effort: &Effort) -> Result<SolverResult, SolveError> {
        let first = self.solver.get_statistic(Statistic::Conflicts);
        loop {
            let [ticks, conflicts] = [Statistic::Ticks, Statistic::Conflicts]
                .map(|it| self.solver.get_statistic(it));
            let limit = FIRST_CONFLICTS + (conflicts - first) / CONFLICTS_PER_FURTHER;
            let limit = Limit::Conflicts(limit.try_into().unwrap_or(i32::MAX));
            self.solver.set_limit(limit).map_err(failure)?;
            let result = self.solver.solve().map_err(failure)?;
            // Each call also passes over all clauses.
            let ticks = self.solver.get_statistic(Statistic::Ticks) - ticks;
            Step::CADICAL_TICK
                .spend((ticks + self.solver.get_statistic(Statistic::Clauses)) as usize);
            if result != SolverResult::Interrupted || effort.should_stop() {
                return Ok(result);
            }
        }
    }
}

/// Refutes `program` afresh, and returns the binary LRAT proof.
/// `None` if `effort` stops that, or if no folder takes the file.
pub(crate) fn trace_refutation(
    program: &Program,
    effort: &Effort,
) -> Result<Option<File>, SolveError> {
    let Some(file) = trace_file() else { return Ok(None) };
    let mut cadical = Cadical::default();
    cadical
        .solver
        .trace_proof(file.path(), ProofFormat::Lrat { binary: true })
        .map_err(failure)?;
    // Without a name, the file goes with the process, however that ends.
    let file = file.into_file();
    let answer = cadical.solve(program, effort)?;
    // Only dropping the solver flushes the proof.
    drop(cadical);
    match answer {
        Answer::Infeasible => Ok(Some(file)),
        Answer::Unknown => Ok(None),
        Answer::Feasible(_) => Err(SolveError::Engine(
            "CaDiCaL satisfied a model that had been called infeasible".into(),
        )),
    }
}

/// CaDiCaL only writes proofs to files. A batch job often inherits a TMPDIR that exists
/// on another node only, so the usual folders are tried after it.
fn trace_file() -> Option<NamedTempFile> {
    let in_usual_folder =
        || USUAL_FOLDERS.iter().find_map(|at| NamedTempFile::new_in(at).ok());
    NamedTempFile::new().ok().or_else(in_usual_folder)
}
