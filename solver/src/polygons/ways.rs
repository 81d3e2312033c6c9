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
        // One that has decided nothing gets no more work than the others together.
        let most_wasted = self.spent / 2.0;
        let is_due = |it: &&mut Account| it.wasted.is_none_or(|it| it <= most_wasted);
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
