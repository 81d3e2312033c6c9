//! The search as a pure state machine: it takes in outcomes, and decides what runs next.
//!
//! Threads, a shard and the coordinator only carry out its decisions. Thresholds are
//! indices, so it needs no points.

mod loans;
mod schedule;
#[cfg(test)]
mod tests;

pub(crate) use loans::Loans;
use melt_data::{
    Bracket, Outcome, Standing, Test, TestKind, Tightened, UpperBound, Verdict, Work,
};

use crate::parameters::Parameters;
use crate::{Strategy, paper, subsolvers};

/// All that the search knows about one instance.
pub struct Portfolio {
    strategy: Strategy,
    pub(crate) parameters: Parameters,
    pub(crate) points: usize,
    pub bracket: Bracket,
    /// Oldest first.
    pub ended: Vec<Ended>,
    /// The tests that are queued or running.
    pub running: Vec<Test>,
    /// The virtual time.
    pub now: Work,
    /// The index of the question's threshold. Every test then aims at that.
    pub(crate) only_threshold: Option<u64>,
}

/// A test that is over.
#[derive(Clone, Debug, PartialEq)]
pub struct Ended {
    pub test: Test,
    /// `None` if it was stopped, which says nothing about its threshold or its slice.
    pub verdict: Option<Verdict>,
    /// Over all its threads.
    pub work: Work,
    /// The indices of the lower and the upper bound after it.
    pub indices: [Option<u64>; 2],
}

impl Portfolio {
    /// A search on so many points that has no bounds yet.
    pub fn new(strategy: &Strategy, points: usize) -> Portfolio {
        Portfolio {
            parameters: Parameters::of_stored(&strategy.settings),
            strategy: strategy.clone(),
            points,
            bracket: Bracket::default(),
            ended: Vec::new(),
            running: Vec::new(),
            now: Work::default(),
            only_threshold: None,
        }
    }

    /// Takes in the outcome of a test, or without one that of preprocessing. The driver
    /// keeps the witness or the certificate of each bound that has moved.
    pub fn absorb(
        &mut self,
        test: Option<&Test>,
        outcome: &Outcome,
        was_stopped: bool,
    ) -> Tightened {
        let lower = outcome.witness.as_ref().map(|(_, lower)| lower.clone());
        let upper = outcome.refutation.as_ref();
        let upper = upper.map(|(bound, certificate)| UpperBound::new(bound, certificate));
        let tightened = self.bracket.tighten(lower, upper);
        let start = test.map(|test| test.start).unwrap_or_default();
        self.now = self.now.max(start + outcome.work);
        if let Some(test) = test {
            self.running.retain(|other| other != test);
            let verdict = outcome.verdict(test);
            self.ended.push(Ended {
                test: test.clone(),
                verdict: (!was_stopped || verdict != Verdict::Unknown).then_some(verdict),
                work: outcome.total_work,
                indices: self.bracket.indices(),
            });
        }
        tightened
    }

    /// The test for one more thread. `None`, with none running, ends the search.
    pub fn next_test(&self) -> Option<Test> {
        let is_in_work = self.strategy.work_limit.is_none_or(|limit| self.now < limit);
        let has_gap = self.upper().is_none_or(|upper| upper > self.lower());
        if !is_in_work || !has_gap || self.is_answered() {
            return None;
        }
        let test = match self.strategy.method.paper() {
            Some(_) if !self.running.is_empty() => None,
            Some(options) => paper::next_test(&options, self),
            None => schedule::next_test(self),
        }?;
        Some(Test {
            start: self.now,
            proof: self.strategy.proof,
            seed: self.strategy.seed,
            memory: self.strategy.memory,
            settings: self.strategy.settings.clone(),
            ..test
        })
    }

    /// Whether the bounds meet, or decide the question's threshold.
    pub(crate) fn is_answered(&self) -> bool {
        let Bracket { lower, upper } = &self.bracket;
        let is_decided = || {
            let threshold = self.strategy.question.threshold.as_ref()?;
            threshold.is_feasible(lower.as_ref()?, &upper.as_ref()?.bound)
        };
        self.bracket.standing() != Standing::Open || is_decided().is_some()
    }

    /// Like [`next_test`](Self::next_test), and the test then counts as running.
    pub fn start_test(&mut self) -> Option<Test> {
        self.next_test().inspect(|test| self.running.push(test.clone()))
    }

    /// The same for a driver whose threads are a cluster's slots. It may name a running test
    /// again, for one more [part](crate::driver::Part) of it.
    pub fn start_test_or_part(&mut self) -> Option<Test> {
        let (part, is_due) = loans::next_part(self).unzip();
        let other = (is_due != Some(true)).then(|| self.next_test()).flatten();
        other.or(part).inspect(|test| self.running.push(test.clone()))
    }

    /// Whether the test can use further threads.
    pub fn divides(test: &Test) -> bool {
        subsolvers::leader(test).is_some_and(|leader| (leader.divides)(test))
    }

    /// Whether the bounds already answer all that the test could.
    pub fn is_pointless(&self, test: &Test) -> bool {
        let reach = match test.kind {
            TestKind::Paper(_) => test.target.unwrap_or(test.threshold),
            _ => (subsolvers::of(test).reach)(test),
        };
        let is_above = |upper| upper < test.threshold || upper <= self.lower();
        self.lower() >= reach || self.upper().is_some_and(is_above)
    }

    pub(crate) fn is_overtaken(&self, test: &Test) -> bool {
        subsolvers::leader(test).is_some_and(|leader| (leader.is_overtaken)(test, self))
    }

    /// The work after which the test gives up.
    pub(crate) fn slice(&self, test: &Test) -> Work {
        subsolvers::slice(test, self.points, &self.parameters)
    }

    pub(crate) fn is_quick_to_build(&self) -> bool {
        self.points <= self.parameters.most_points_for_all
    }

    /// The thresholds above this index, up to [`upper`](Self::upper), are worth a test.
    pub(crate) fn lower(&self) -> u64 {
        let below_threshold = self.only_threshold.map_or(1, |index| index - 1);
        self.bracket.indices()[0].unwrap_or(1).max(below_threshold)
    }

    pub(crate) fn upper(&self) -> Option<u64> {
        self.bracket.indices()[1].into_iter().chain(self.only_threshold).min()
    }

    /// A test of this kind just above the lower bound.
    pub(crate) fn first_open(&self, kind: TestKind) -> Test {
        // It beats HiGHS on the models.
        let engine = self.strategy.engine.unwrap_or(crate::Engine::Cadical);
        Test { target: self.upper(), ..Test::new(self.lower() + 1, kind, engine) }
    }
}
