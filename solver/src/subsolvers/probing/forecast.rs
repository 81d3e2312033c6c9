//! What the next refutation will take, by the last one.
//!
//! Most searches on a large set end at a limit, and a step that is too deep has nothing to show
//! for its work.

use melt_data::Work;

use super::SUBSOLVER;
use crate::portfolio::Portfolio;

#[derive(Clone, Copy)]
pub(super) struct Forecast {
    upper: f64,
    /// Of the test that has brought the upper bound there.
    work: Work,
    steepness: f64,
}

impl Forecast {
    pub fn of(portfolio: &Portfolio) -> Option<Forecast> {
        let steepness = portfolio.parameters.probing_steepness;
        let applies = steepness > 0.0
            && !portfolio.is_quick_to_build()
            && portfolio.only_threshold.is_none();
        let upper = portfolio.upper().filter(|_| applies)?;
        let mut own = portfolio.ended.iter().filter(|it| (SUBSOLVER.owns)(&it.test));
        let last = own.find(|it| it.indices[1] == Some(upper))?;
        let other_parts = own.filter(|it| it.test == last.test);
        let work = last.work + other_parts.map(|it| it.work).sum();
        Some(Forecast { upper: upper as f64, work, steepness })
    }

    pub fn work(self, threshold: u64) -> Work {
        self.work * libm::pow(self.upper / threshold as f64, self.steepness)
    }

    /// The lowest threshold that this `slice` pays for, or else from which a test can `climb`
    /// to the upper bound.
    pub fn deepest(self, slice: Work, climb: f64) -> u64 {
        let step = libm::pow(slice.units() / self.work.units(), self.steepness.recip());
        (self.upper / step.max(1.0 + climb)).ceil() as u64
    }
}
