//! Lends threads to the test that the whole search waits for.
//!
//! The other tests mostly look for the witness, which probing finds late. Each further copy
//! of them gains less, so probing's threads go with the square of their number: side by side
//! where there are many, and in turns where there are few.

use melt_data::{Test, Work};

use super::{Ended, Portfolio};

#[derive(Default)]
pub(crate) struct Loans {
    pub lent: usize,
    /// The units of work that the borrower is owed, as of `settled_at`.
    owed: f64,
    settled_at: Work,
}

impl Loans {
    /// Accounts for the time since the last call. Call it before the running tests change.
    pub fn settle(&mut self, portfolio: &Portfolio, now: Work) {
        let elapsed = now - std::mem::replace(&mut self.settled_at, now);
        self.owed += self.shortfall(portfolio).unwrap_or(0.0) * elapsed.units();
    }

    /// Takes back the threads that have had their turn.
    pub fn recall(&mut self, portfolio: &Portfolio) {
        let overdue = -portfolio.parameters.loan_turn * (1.0 + ratio(portfolio));
        while self.lent > 0 && self.outlook(portfolio).is_none_or(|it| it < overdue) {
            self.lent -= 1;
        }
    }

    /// Lends a free thread if that is due, and says whether it was.
    pub fn lend(&mut self, portfolio: &Portfolio) -> bool {
        let is_due = portfolio.parameters.loan_ratio > 0.0
            && self.outlook(portfolio).is_some_and(|owed| owed >= 0.0);
        self.lent += usize::from(is_due);
        is_due
    }

    /// Lends the threads that no other test wants.
    pub fn lend_idle(&mut self, portfolio: &Portfolio, idle: usize) {
        self.lent += self.shortfall(portfolio).map_or(0, |_| idle);
    }

    /// What the borrower would be owed after another turn like this.
    fn outlook(&self, portfolio: &Portfolio) -> Option<f64> {
        Some(self.owed + portfolio.parameters.loan_turn * self.shortfall(portfolio)?)
    }

    /// The threads that the borrower lacks of its ratio. `None` if there is no borrower.
    fn shortfall(&self, portfolio: &Portfolio) -> Option<f64> {
        portfolio.running.iter().find(|test| Portfolio::divides(test))?;
        let others = (portfolio.running.len() - 1) as f64;
        Some(ratio(portfolio) * others * others - self.lent as f64)
    }
}

/// It is lower while the latest move of a bound is recent, and not the borrower's.
fn ratio(Portfolio { ended, parameters, now, .. }: &Portfolio) -> f64 {
    let has_moved = |pair: &&[Ended]| pair[0].indices != pair[1].indices;
    let is_rival_gaining = ended.windows(2).rfind(has_moved).is_some_and(|pair| {
        let Ended { test, work, .. } = &pair[1];
        !Portfolio::divides(test)
            && test.start + *work >= *now * (1.0 - parameters.gain_memory)
    });
    parameters.loan_ratio
        * if is_rival_gaining { parameters.loan_while_gaining } else { 1.0 }
}

/// The running test that one more slot could take a part in, and whether that is due.
///
/// A slot stays with its test to the end. So the last one takes turns by what the ended
/// tests have had.
pub(super) fn next_part(portfolio: &Portfolio) -> Option<(Test, bool)> {
    let Portfolio { running, ended, parameters, now, .. } = portfolio;
    let test = running.iter().find(|test| Portfolio::divides(test))?;
    // If one part has given up, further ones would do the same.
    let has_given_up = |it: &Ended| it.test == *test && it.verdict.is_some();
    if parameters.loan_ratio == 0.0 || ended.iter().any(has_given_up) {
        return None;
    }
    let parts = running.iter().filter(|&other| other == test).count();
    let others = (running.len() - parts) as f64;
    let ratio = ratio(portfolio);
    let work = |is_own: bool| -> Work {
        let tests = ended.iter().filter(|it| Portfolio::divides(&it.test) == is_own);
        tests.map(|it| it.work).sum()
    };
    let has_turn = work(true) - *now < work(false) * (ratio * others.max(1.0));
    let is_due = parts as f64 <= ratio * (others + f64::from(u8::from(has_turn))).powi(2);
    Some((test.clone(), is_due))
}
