//! Which tests of the default method run next, and for how long.
//!
//! The search follows several *lines* of attack. Each gets its share of the time, and a
//! line that has just tightened a bound gets several times its share. A line's tests
//! grow longer while they come back unknown. Spare slots go to further copies of the
//! lines whose work can be divided.

use super::budget::{SMALL_SET, can_prune_all, can_take_cases_on_all};
use super::lines::{Gait, LINES, Line, length};
use super::stairs::Stairs;
use super::{Aim, Part, SearchState, Test, TestKind, Verdict};
use crate::{Engine, Strategy};

/// It beats HiGHS on the models, and the descent does on their LP.
const USUAL_ENGINE: Engine = Engine::Cadical;

/// A line gains while one of its last few tests has moved a bound past its threshold.
const GAIN_LASTS: usize = 2;
const GAIN_BONUS: f64 = 4.0;
/// Pruning alone is tried while the bounds' indices are so far apart.
const GAP_FOR_PRUNING: f64 = 2.0;
/// A test that bisects takes about this share of its slice, if it ends with a verdict.
const SHARE_FOR_VERDICT: f64 = 0.25;

pub(super) fn next_tests(
    strategy: &Strategy,
    state: &SearchState,
    slots: usize,
) -> Vec<Test> {
    let lines = LINES.iter().filter(|line| line.share(state.points) > 0.0);
    let mut accounts: Vec<_> = lines.map(|line| Account::new(line, state)).collect();
    let mut chosen = Vec::new();
    while chosen.len() < slots {
        let available = accounts.iter_mut().filter_map(|account| {
            let test = account.next_test(strategy, state)?;
            Some((account, test))
        });
        let Some((account, test)) =
            available.min_by(|(one, _), (other, _)| one.cmp_due(other))
        else {
            break;
        };
        account.running.push(test.clone());
        chosen.push(test);
    }
    for test in &mut chosen {
        let account = accounts.iter().find(|account| account.line.includes(test));
        let numbers = account
            .iter()
            .flat_map(|account| &account.running)
            .map(|copy| copy.part.number);
        test.part.count = numbers.max().unwrap_or(0) + 1;
    }
    chosen
}

fn have_cases_begun(state: &SearchState) -> bool {
    let finished = state.finished.iter().map(|(test, _)| test);
    finished.chain(&state.running).any(|test| test.kind == TestKind::Cases)
}

/// Pruning all points always ends at the same bound, well above the optimum.
fn may_pruning_gain(state: &SearchState) -> bool {
    can_prune_all(state.points)
        && is_gap_over(GAP_FOR_PRUNING, state)
        && state.finished.iter().all(|(test, _)| test.kind != TestKind::Pruning)
}

/// Whether the bounds' indices are more than `factor` apart.
fn is_gap_over(factor: f64, state: &SearchState) -> bool {
    state.upper.is_none_or(|upper| upper as f64 > factor * state.lower as f64)
}

/// What one line has done so far.
struct Account<'a> {
    line: &'a Line,
    first_round: u32,
    gait: Gait,
    /// What its time counts for. This is 1, unless another line does its work better.
    price: f64,
    finished: Vec<&'a (Test, Verdict)>,
    running: Vec<Test>,
}

impl<'a> Account<'a> {
    fn new(line: &'a Line, state: &'a SearchState) -> Account<'a> {
        let finished = state.finished.iter().filter(|(test, _)| line.includes(test));
        let running = state.running.iter().filter(|test| line.includes(test));
        let is_late = state.points <= SMALL_SET && have_cases_begun(state);
        Account {
            line,
            first_round: line.first_round(state.points),
            gait: line.gait(state.points),
            price: if is_late { line.late_price } else { 1.0 },
            finished: finished.collect(),
            running: running.cloned().collect(),
        }
    }

    /// The line with the fewest copies running is due first, and then the one that has
    /// used the least of its share.
    fn cmp_due(&self, other: &Account) -> std::cmp::Ordering {
        let by_copies = self.running.len().cmp(&other.running.len());
        by_copies.then(self.charge().total_cmp(&other.charge()))
    }

    fn charge(&self) -> f64 {
        let used: f64 = self.finished.iter().map(|ended| self.time_used(ended)).sum();
        let mut latest = self.finished.iter().rev().take(GAIN_LASTS);
        let is_gaining = latest.any(|(_, verdict)| !self.is_setback(*verdict));
        self.wait() + self.price * if is_gaining { used / GAIN_BONUS } else { used }
    }

    fn time_used(&self, (test, verdict): &(Test, Verdict)) -> f64 {
        let was_quick = self.gait == Gait::Bisects && *verdict != Verdict::Unknown;
        length(test) * if was_quick { SHARE_FOR_VERDICT } else { 1.0 }
    }

    /// A line that climbs is there to refute. Others find witnesses faster.
    fn is_setback(&self, verdict: Verdict) -> bool {
        verdict == Verdict::Unknown
            || (self.gait == Gait::Climbs && verdict == Verdict::Feasible)
    }

    /// The length of the rounds that it sits out.
    fn wait(&self) -> f64 {
        f64::from((1 << self.first_round) - 1)
    }

    /// The next test is as long as all the unknown ones together, so that a test that
    /// starts over repeats at most half of the work. Steps that grow harder count whatever
    /// their verdict.
    fn round(&self) -> u32 {
        let counts = |verdict| self.gait == Gait::Descends || self.is_setback(verdict);
        let counted = self.finished.iter().filter(|(_, verdict)| counts(*verdict));
        let spent: f64 = counted.map(|(test, _)| length(test)).sum();
        // Copies side by side do not add up to a longer test.
        let copies = self.finished.last().map_or(1, |(test, _)| test.part.count.max(1));
        (1 + (self.wait() + spent / f64::from(copies)) as u64).ilog2()
    }

    fn is_of_use(&self, state: &SearchState) -> bool {
        match self.line.kind {
            TestKind::Pruning => may_pruning_gain(state),
            // They aim by the bound that pruning leaves.
            TestKind::Cases => {
                can_take_cases_on_all(state.points) && !may_pruning_gain(state)
            }
            _ => true,
        }
    }

    fn next_test(&self, strategy: &Strategy, state: &SearchState) -> Option<Test> {
        if self.running.len() >= self.line.copies || !self.is_of_use(state) {
            return None;
        }
        let is_free =
            |&number: &u32| self.running.iter().all(|test| test.part.number != number);
        let number = (0..).find(is_free)?;
        let engine = strategy.engine.unwrap_or(USUAL_ENGINE);
        let first_open = Test {
            target: state.upper,
            ..Test::new(state.lower + 1, self.line.kind, engine)
        };
        let aimed = match self.line.aim {
            Aim::FirstOpen => first_open,
            Aim::BelowUpper => self.stairs().next(first_open, number as usize)?,
        };
        let is_step = aimed.threshold > state.lower + 1;
        Some(Test {
            aim: self.line.aim,
            round: self.line.worthwhile(self.round(), is_step, state.points),
            serial: (self.finished.len() + self.running.len()) as u32,
            part: Part { number, count: number + 1 },
            proof: strategy.proof,
            ..aimed
        })
    }

    fn stairs(&self) -> Stairs<'_> {
        Stairs { gait: self.gait, finished: &self.finished, running: &self.running }
    }
}
