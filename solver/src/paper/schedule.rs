//! The paper's five searches for the optimal index (its section 4.3.2).

use melt_data::{PaperVariant, Test, TestKind, Verdict};

use crate::portfolio::Portfolio;
use crate::{Engine, Search};

/// A test that keeps failing, or being killed, is not worth repeating.
const MAX_ROUNDS: usize = 4;

/// The one test that comes next, or `None` when the search is over.
pub(crate) fn next_test(options: &PaperVariant, portfolio: &Portfolio) -> Option<Test> {
    let lower = portfolio.lower();
    let decided = || portfolio.ended.iter().filter(|ended| ended.verdict.is_some());
    let overshot = decided().any(|ended| ended.verdict == Some(Verdict::Infeasible));
    // The only open threshold is then the question's.
    let search = portfolio.only_threshold.map_or(options.search, |_| Search::Pedestrian);
    let (threshold, target) = match (search, portfolio.upper(), overshot) {
        (Search::Pedestrian, ..) => (lower + 1, None),
        (Search::Normal, Some(upper), _) | (Search::Doubling, Some(upper), true) => {
            (lower, Some(upper))
        }
        (Search::Binary, Some(upper), _) | (Search::Combined, Some(upper), true) => {
            (lower + (upper - lower).div_ceil(2), None)
        }
        // A search that lacks the index of its upper bound finds one by doubling too.
        (_, upper, _) => {
            ((lower + 1).next_power_of_two().min(upper.unwrap_or(u64::MAX)), None)
        }
    };
    let round = decided()
        .filter(|ended| (ended.test.threshold, ended.test.target) == (threshold, target))
        .count();
    let test = Test::new(
        threshold,
        TestKind::Paper(PaperVariant { search, ..*options }),
        Engine::Highs,
    );
    (round < MAX_ROUNDS).then_some(Test {
        target,
        round: round as u32,
        probe: false,
        ..test
    })
}
