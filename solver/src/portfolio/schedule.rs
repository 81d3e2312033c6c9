//! Which subsolver of the default method runs next, and for how long.
//!
//! This is weighted fair queueing: the next is the one that has used the least of its
//! share, by the work that its tests have really taken. That work counts for less while
//! the subsolver moves a bound.

use melt_data::{Test, Verdict, Work};

use super::{Ended, Portfolio};
use crate::subsolvers::{self, Subsolver};

/// A test that gives up, as for lack of memory, counts for this share of its slice. Its
/// subsolver rests until that is over, or else a spare thread would try it for ever.
const SHARE_FOR_GIVING_UP: f64 = 0.25;

pub(super) fn next_test(portfolio: &Portfolio) -> Option<Test> {
    let done: Work = portfolio.ended.iter().map(|ended| ended.work).sum();
    let committed = done + portfolio.running.iter().map(|it| portfolio.slice(it)).sum();
    let offer = |subsolver: &&'static Subsolver| {
        let share =
            Some((subsolver.share)(&portfolio.parameters)).filter(|&it| it > 0.0)?;
        let account = Account { subsolver, portfolio };
        let test = account.next_test()?;
        let is_early = committed < (subsolver.wait)(portfolio.points);
        let leads = subsolver.leader.is_some() && !portfolio.running.is_empty();
        Some(((is_early, !leads, account.charge() * share.recip()), test))
    };
    // Of equals, the first one wins.
    let offers = subsolvers::ALL.iter().filter_map(offer);
    offers.min_by_key(|&(rank, _)| rank).map(|(_, test)| test)
}

/// What one subsolver has done so far.
struct Account<'a> {
    subsolver: &'static Subsolver,
    portfolio: &'a Portfolio,
}

impl Account<'_> {
    fn ended(&self) -> impl Iterator<Item = &Ended> {
        self.portfolio.ended.iter().filter(|ended| (self.subsolver.owns)(&ended.test))
    }

    fn running(&self) -> impl Iterator<Item = &Test> {
        self.portfolio.running.iter().filter(|test| (self.subsolver.owns)(test))
    }

    fn next_test(&self) -> Option<Test> {
        if !self.subsolver.has_copies && self.running().next().is_some() {
            return None;
        }
        let test = (self.subsolver.aim)(self.portfolio)?;
        let is_alike =
            |ended: &&Ended| (ended.test.kind, ended.test.aim) == (test.kind, test.aim);
        if self
            .ended()
            .filter(is_alike)
            .last()
            .is_some_and(|ended| self.is_resting(ended))
        {
            return None;
        }
        // Doubling lets a test that starts over repeat at most half of the work.
        let unknown = self
            .ended()
            .filter(is_alike)
            .filter(|it| it.verdict == Some(Verdict::Unknown));
        let rounds = unknown.map(|ended| ended.test.round.saturating_add(1));
        Some(Test {
            round: rounds.fold(test.round, u32::max),
            serial: (self.ended().count() + self.running().count()) as u32,
            ..test
        })
    }

    fn is_resting(&self, ended: &Ended) -> bool {
        let least = self.least_charge(ended);
        ended.work < least && self.portfolio.now < ended.test.start + least
    }

    fn least_charge(&self, ended: &Ended) -> Work {
        match ended.verdict {
            Some(Verdict::Unknown) => {
                self.portfolio.slice(&ended.test) * SHARE_FOR_GIVING_UP
            }
            _ => Work::default(),
        }
    }

    /// Each test is priced as of its end, so that a gain that fades leaves no debt.
    fn charge(&self) -> Work {
        let parameters = &self.portfolio.parameters;
        // On a large set the leader's steps are sized to succeed, so a gain says nothing.
        let has_bonus =
            self.subsolver.leader.is_none() || self.portfolio.is_quick_to_build();
        let price = |gained_at: Option<Work>, now: Work| {
            let is_recent = |then| then >= now * (1.0 - parameters.gain_memory);
            if has_bonus && gained_at.is_some_and(is_recent) {
                parameters.gain_bonus.recip()
            } else {
                1.0
            }
        };
        let [mut charge, mut done] = [Work::default(); 2];
        let mut gained_at = None;
        let mut indices = None;
        for ended in &self.portfolio.ended {
            done += ended.work;
            let is_decided = ended.verdict.is_some_and(|it| it != Verdict::Unknown);
            let has_moved = indices
                .replace(ended.indices)
                .map_or(is_decided, |it| it != ended.indices);
            if (self.subsolver.owns)(&ended.test) {
                if has_moved {
                    gained_at = Some(done);
                }
                charge +=
                    ended.work.max(self.least_charge(ended)) * price(gained_at, done);
            }
        }
        let under_way: Work = self.running().map(|test| self.portfolio.slice(test)).sum();
        charge + under_way * price(gained_at, done)
    }
}
