//! Turns each way of refuting a threshold into a certificate.

use melt_data::certificate::{self, Cases, Deduction, Replay, Weights};
use melt_geometry::{Edge, PointId, PointSet};

use super::test_run::{Refutation, TestRun};
use crate::candidates::trimmed;
use crate::engine::Program;
use crate::farkas::EdgeWeights;
use crate::window::{Conclusion, Conflict, Window};
use crate::{Certificate, Engine, SolveError, Work, proof};

/// Unasked, no larger proof is kept.
const LARGEST_PROOF_BYTES: usize = 32 << 20;
/// Pruning with more steps than this, and than it has centres, is left for the verifier
/// to find. Such steps would be most of what a sweep stores.
const FEW_STEPS: usize = 100;

impl TestRun<'_> {
    /// The refutation for a program that the engine has just found infeasible.
    pub fn prove_infeasible(
        &mut self,
        program: &Program,
        window: Option<&Window>,
    ) -> Result<Option<Refutation>, SolveError> {
        let conflict = match self.trace(program) {
            // HiGHS has been known to err, and then the threshold is still open.
            Err(_) if self.test.engine == Engine::Highs => return Ok(None),
            traced => traced?,
        };
        let conflict = conflict.map(|conflict| match window {
            Some(window) => {
                self.timings.time("proof", || proof::add_pruning(conflict, window))
            }
            None => conflict,
        });
        let unproved = Certificate::Unproved { engine: self.test.engine };
        let certificate = match conflict {
            Some(conflict) => self.kept_or(Certificate::Conflict(conflict), unproved),
            None => unproved,
        };
        Ok(Some((self.forbidden, certificate)))
    }

    /// The threshold's refutation by a window that pruning has led to a conflict.
    pub fn refute_at(&mut self, window: &Window, conflict: Conflict) -> Refutation {
        (self.forbidden, self.prove_conflict(window, conflict))
    }

    /// The certificate of a window that pruning has led to a conflict.
    pub fn prove_conflict(&mut self, window: &Window, conflict: Conflict) -> Certificate {
        let conclusion = Conclusion::Conflict(conflict);
        let most = FEW_STEPS.max(window.centres().len());
        match self.timings.time("proof", || window.replay_within(&conclusion, most)) {
            Some(pruned) => {
                Certificate::Pruning(Replay { pruned, stranded: conflict.stranded() })
            }
            None => by_probing(Some(window), Vec::new()),
        }
    }

    /// The refutation for weights that have passed their exact check on `window`.
    pub fn prove_weights(
        &mut self,
        window: &Window,
        weights: &EdgeWeights,
    ) -> Refutation {
        let directed = |&(edge, weight): &(Edge, i64)| {
            let [from, to] = edge.ends();
            (from, to, weight)
        };
        let certificate = Certificate::Weights(Weights {
            weights: weights.iter().map(directed).collect(),
            centres: centres(window),
            pruned: self.timings.time("proof", || window.replay(&Conclusion::Everything)),
        });
        (self.forbidden, self.kept_or(certificate, Certificate::UnprovedPruning))
    }

    /// CaDiCaL's proof, whichever engine found the program infeasible.
    fn trace(
        &mut self,
        program: &Program,
    ) -> Result<Option<certificate::Conflict>, SolveError> {
        let parameters = self.instance.parameters;
        let allowance = Work::from_units(parameters.proof_work)
            + self.engine_work.unwrap_or_default() * parameters.proof_work_factor;
        let effort = match self.test.engine {
            _ if self.test.proof => self.effort.clone(),
            Engine::Cadical => self.effort.within(allowance),
            _ => return Ok(None),
        };
        self.timings.time("proof", || proof::prove(program, &effort))
    }

    fn kept_or(&self, certificate: Certificate, unproved: Certificate) -> Certificate {
        let is_kept = self.test.proof || certificate.rough_bytes() <= LARGEST_PROOF_BYTES;
        if is_kept { certificate } else { unproved }
    }
}

/// The certificate of `steps` that refute the candidate set of `window`.
fn by_probing(window: Option<&Window>, steps: Vec<Deduction>) -> Certificate {
    Certificate::Cases(Cases { centres: window.and_then(centres), steps })
}

fn centres(window: &Window) -> Option<Vec<PointId>> {
    (!window.is_closed()).then(|| window.centres().to_vec())
}

/// The refutation by probing whose `steps` leave no triangulation longer than `bound`.
pub(super) fn by_steps(
    points: &PointSet,
    bound: Edge,
    window: Option<&Window>,
    steps: &[Deduction],
) -> Refutation {
    (bound, by_probing(window, trimmed(points, bound, steps)))
}
