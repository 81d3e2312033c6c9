//! The threshold search: a pure function from bounds and finished tests to the next
//! tests.

mod bracket;
mod budget;
mod findings;
mod lines;
mod paper_schedule;
mod progress;
mod schedule;
#[cfg(test)]
mod schedule_tests;
mod stairs;
#[cfg(test)]
mod stairs_tests;
mod threshold_test;

pub use bracket::{Bracket, Contradiction, Standing, Tightened, UpperBound};
pub(crate) use budget::{Budget, SMALL_SET, whole_window_seconds};
pub(crate) use findings::{Findings, Visit};
pub(crate) use lines::time_slice;
pub(crate) use progress::Lesson;
pub use progress::Progress;
pub use threshold_test::{Aim, Outcome, Part, SearchState, Test, TestKind, Verdict};

use crate::{Method, Strategy};

/// Up to `slots` further tests, the most promising first.
///
/// None, with none running, means that there is nothing left to try.
pub fn next_tests(strategy: &Strategy, state: &SearchState, slots: usize) -> Vec<Test> {
    if slots == 0 || state.upper.is_some_and(|upper| upper <= state.lower) {
        return Vec::new();
    }
    match &strategy.method {
        Method::Auto => schedule::next_tests(strategy, state, slots),
        Method::Paper(options) if state.running.is_empty() => {
            paper_schedule::next_test(options, state).into_iter().collect()
        }
        Method::Paper(_) => Vec::new(),
    }
}
