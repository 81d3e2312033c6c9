//! Which centre's cases come next.
//!
//! Slots that take equally long can remove a hundred pieces or ten thousand. A *preview*
//! tells them apart: it goes through the cases, but follows each only a little way.

use std::sync::{Arc, Mutex, MutexGuard};

use super::Jigsaw;
use crate::Control;
use crate::search::{Part, Visit};

/// A centre is due once its slot and the jigsaw have together lost this share.
const LEAST_CHANGE: f64 = 0.01;
/// So many centres get a preview for each that gets a visit.
const PREVIEWS: usize = 8;
/// A preview follows a removal through one of this many parts of the pieces.
const PARTS_FOR_REACH: usize = 200;

/// Clones share their previews, so threads side by side take different centres.
#[derive(Clone)]
pub(super) struct Agenda {
    part: Part,
    /// For each centre, what was left at its last preview.
    previews: Arc<Mutex<Vec<Option<Visit>>>>,
}

impl Agenda {
    pub fn new(centres: usize, part: Part) -> Agenda {
        Agenda { part, previews: Arc::new(vec![None; centres].into()) }
    }

    /// The candidate whose preview removes the most for each piece in its slot. `None` if
    /// no centre is due.
    pub fn next(
        &self,
        jigsaw: &mut Jigsaw,
        visits: &[Option<Visit>],
        control: &Control,
    ) -> Option<usize> {
        let reach = jigsaw.pieces_left().div_ceil(PARTS_FOR_REACH);
        let candidates = self.candidates(jigsaw, visits);
        for &centre in &candidates {
            self.previews()[centre] = Some(jigsaw.visit_now(centre));
        }
        let preview = |centre: usize| {
            let slot = jigsaw.stars[centre].thinnest_slot(|piece| jigsaw.has(piece));
            let gone = jigsaw.always_gone(&slot, reach, control);
            let gain = gone.map_or(f64::INFINITY, |gone| gone.len() as f64);
            (gain / slot.pieces.len().max(1) as f64, centre)
        };
        // Of equals, the last one wins.
        let previews = candidates.into_iter().rev().map(preview);
        previews.max_by(|one, other| one.0.total_cmp(&other.0)).map(|(_, centre)| centre)
    }

    /// The centres with the least slack for what has changed since the last look at them.
    /// They are of this part if one of those is due.
    pub fn candidates(&self, jigsaw: &Jigsaw, visits: &[Option<Visit>]) -> Vec<usize> {
        let previews = self.previews();
        let rank = |(centre, &visit): (usize, &Option<Visit>)| {
            let now @ Visit(choices, _) = jigsaw.visit_now(centre);
            let since_visit = change(visit, now);
            let since_look = since_visit.min(change(previews[centre], now));
            let cost = jigsaw.stars[centre].slack(choices) / since_look.max(LEAST_CHANGE);
            let is_foreign = centre as u32 % self.part.count.max(1) != self.part.number;
            let rank = (is_foreign, since_look < LEAST_CHANGE, cost.to_bits(), centre);
            (since_visit >= LEAST_CHANGE).then_some(rank)
        };
        let mut due: Vec<_> = visits.iter().enumerate().filter_map(rank).collect();
        if due.len() > PREVIEWS {
            due.select_nth_unstable(PREVIEWS);
            due.truncate(PREVIEWS);
        }
        due.sort_unstable();
        let alike = due.iter().take_while(|&&(is_foreign, ..)| is_foreign == due[0].0);
        alike.map(|&(.., centre)| centre).collect()
    }

    fn previews(&self) -> MutexGuard<'_, Vec<Option<Visit>>> {
        self.previews.lock().expect("no member of the crew has panicked")
    }
}

/// The shares that a slot and the jigsaw have lost, together. It is 1 with nothing to compare.
fn change(then: Option<Visit>, Visit(choices, pieces): Visit) -> f64 {
    let loss = |now: u32, then: u32| (1.0 - f64::from(now) / f64::from(then)).max(0.0);
    then.map_or(1.0, |then| loss(choices, then.0) + loss(pieces, then.1))
}
