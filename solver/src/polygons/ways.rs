//! The order in which the ways to decide a threshold are tried.
//!
//! Which of them suits a polygon shows only in use, and the wrong one takes many times as long.

use crate::effort::clock;

#[derive(Clone, Copy)]
pub(super) enum Way {
    Beams,
    FirstContractions,
    Listing,
    LaterContractions,
}

/// A first guess at the units of work that each takes on a large polygon.
const COSTS: [(Way, f64); 4] = [
    (Way::Beams, 0.1),
    (Way::FirstContractions, 0.2),
    (Way::Listing, 1.0),
    (Way::LaterContractions, 1.0),
];

pub(super) struct Ways {
    accounts: [Account; COSTS.len()],
    spent: f64,
}

struct Account {
    way: Way,
    /// Means, in which the last try counts as much as all before it.
    cost: f64,
    chance: f64,
    /// Its work, as long as it has decided nothing.
    wasted: Option<f64>,
}

impl Ways {
    pub fn new() -> Ways {
        let open = |(way, cost)| Account { way, cost, chance: 0.5, wasted: Some(0.0) };
        Ways { accounts: COSTS.map(open), spent: 0.0 }
    }

    /// Tries them by their cost for each decision, until one has an answer. `decide` also gets
    /// the units that all have spent so far.
    pub fn first<T>(
        &mut self,
        mut decide: impl FnMut(Way, f64) -> Option<T>,
    ) -> Option<T> {
        self.accounts.sort_by_key(|it| (it.cost / it.chance).to_bits());
        // One that has decided nothing gets no more work than the others together. Beams always
        // run, since a wide enough one decides any threshold.
        let most_wasted = self.spent / 2.0;
        let is_due = |it: &&mut Account| {
            matches!(it.way, Way::Beams) || it.wasted.is_none_or(|it| it <= most_wasted)
        };
        self.accounts.iter_mut().filter(is_due).find_map(|account| {
            let (answer, work) = clock::timed(|| decide(account.way, self.spent));
            let units = work.units();
            self.spent += units;
            account.cost = account.cost.midpoint(units);
            account.chance = account.chance.midpoint(u8::from(answer.is_some()).into());
            account.wasted =
                account.wasted.filter(|_| answer.is_none()).map(|it| it + units);
            answer
        })
    }
}

#[cfg(test)]
mod tests {
    use melt_data::Work;

    use super::*;

    /// The work for 40 thresholds, by what each way takes and whether it decides.
    fn work(behaviour: impl Fn(Way) -> (f64, bool)) -> f64 {
        let mut ways = Ways::new();
        for _ in 0..40 {
            ways.first(|way, _| {
                let (units, decides) = behaviour(way);
                clock::wait_until(clock::now() + Work::from_units(units));
                decides.then_some(())
            });
        }
        ways.spent
    }

    #[test]
    fn the_one_that_decides_soon_goes_first() {
        let units = work(|way| (1.0, matches!(way, Way::Listing)));
        assert!((40.0..48.0).contains(&units), "{units}");
    }

    #[test]
    fn beams_run_however_much_they_have_wasted() {
        let units =
            work(|way| (if matches!(way, Way::Beams) { 20.0 } else { 0.0 }, false));
        assert!(units > 799.0, "{units}");
    }

    #[test]
    fn one_that_never_decides_takes_about_half_of_the_work_at_most() {
        let cheap = 40.0 * 3.0;
        let units =
            work(|way| (if matches!(way, Way::Listing) { 20.0 } else { 1.0 }, false));
        assert!(units > cheap && units <= 2.0 * cheap + 20.0, "{units}");
    }
}
