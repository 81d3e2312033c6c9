//! Which slots are probed next.
//!
//! Slots that take equally long can remove a hundred candidates or ten thousand. A
//! look-ahead tells them apart: it goes through the cases, but follows each only a little
//! way.

use std::ops::Range;

use melt_data::Visit;

use super::CandidateSet;
use super::round::{Rating, Round};
use crate::effort::Step;
use crate::parameters::Parameters;

/// The centres that one part of a test probes: those whose number, modulo `all`, is its
/// `own`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stripe {
    pub own: Range<usize>,
    pub all: usize,
}

impl Default for Stripe {
    fn default() -> Stripe {
        Stripe { own: 0..1, all: 1 }
    }
}

pub(super) struct Agenda<'a> {
    pub stripe: Stripe,
    parameters: &'a Parameters,
    /// For each centre, what was left at its last look-ahead.
    looks: Vec<Option<Visit>>,
    /// The look-aheads of the last round.
    pub rated: Vec<Rating>,
}

impl Agenda<'_> {
    pub fn new(centres: usize, parameters: &Parameters) -> Agenda<'_> {
        Agenda {
            stripe: Stripe::default(),
            parameters,
            looks: vec![None; centres],
            rated: Vec::new(),
        }
    }

    /// The next round on so many threads. `None` if no centre is due.
    pub fn next(
        &mut self,
        set: &CandidateSet,
        visits: &[Option<Visit>],
        threads: usize,
    ) -> Option<Round> {
        let count = threads.div_ceil(self.parameters.round_threads_per_slot);
        let mut rated = std::mem::take(&mut self.rated);
        rated.sort_by(|one, other| other.gain.total_cmp(&one.gain));
        let probed = Vec::from_iter(rated.iter().take(count).map(|it| it.centre));
        // Several threads look ahead while the last of them probe. One loses nothing by waiting.
        let looked_at = match threads == 1 && !probed.is_empty() {
            true => Vec::new(),
            false => {
                let mut visits = visits.to_vec();
                probed
                    .iter()
                    .for_each(|&centre| visits[centre] = Some(set.visit_now(centre)));
                self.shortlist(set, &visits, count * self.parameters.probing_look_aheads)
            }
        };
        for &centre in &looked_at {
            self.looks[centre] = Some(set.visit_now(centre));
        }
        let has_any = !probed.is_empty() || !looked_at.is_empty();
        has_any.then_some(Round { probed, looked_at, threads })
    }

    /// The centres with the least slack for what has changed since the last look at them.
    pub fn shortlist(
        &self,
        set: &CandidateSet,
        visits: &[Option<Visit>],
        most: usize,
    ) -> Vec<usize> {
        let least_change = self.parameters.probing_least_change;
        let rank = |(centre, &visit): (usize, &Option<Visit>)| {
            let now @ Visit(choices, _) = set.visit_now(centre);
            let since_visit = change(visit, now);
            let since_look = since_visit.min(change(self.looks[centre], now));
            let cost = set.stars[centre].slack(choices) / since_look.max(least_change);
            let rank = (since_look < least_change, cost.to_bits(), centre);
            (since_visit >= least_change).then_some(rank)
        };
        let Stripe { own, all } = &self.stripe;
        let centres = visits.iter().enumerate().filter(|it| own.contains(&(it.0 % all)));
        let mut due: Vec<_> = centres.filter_map(rank).collect();
        if due.len() > most {
            due.select_nth_unstable(most);
            due.truncate(most);
        }
        due.sort_unstable();
        Step::CENTRE.spend(visits.len());
        due.into_iter().map(|(.., centre)| centre).collect()
    }
}

/// The shares that a slot and the whole set have lost, together. It is 1 with nothing to
/// compare.
fn change(then: Option<Visit>, Visit(choices, candidates): Visit) -> f64 {
    let loss = |now: u32, then: u32| (1.0 - f64::from(now) / f64::from(then)).max(0.0);
    then.map_or(1.0, |then| loss(choices, then.0) + loss(candidates, then.1))
}
