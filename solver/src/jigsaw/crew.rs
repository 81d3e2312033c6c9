//! Other threads go through the cases of one search, their *leader*.
//!
//! The leader keeps a fork of its jigsaw on offer. A helper forks that again, visits one
//! centre, and reports what has gone. A step removes at least as much when more has gone
//! before it, so the leader appends each report to its proof whenever it gets to it.

use std::mem::take;
use std::sync::{Mutex, MutexGuard};

use super::agenda::Agenda;
use super::{DeadEnd, Jigsaw};
use crate::search::{Findings, Visit};
use crate::{Control, Timings};

/// It serves a single search, since a report holds only for that search's jigsaw.
#[derive(Default)]
pub(crate) struct Crew(Mutex<Board>);

#[derive(Default)]
struct Board {
    wants_help: bool,
    /// It has lost only what the leader's proof and the `news` account for.
    offer: Option<Offer>,
    /// The reports that the leader has yet to take in, and the work that they took.
    news: Findings,
    work: u64,
    timings: Timings,
}

struct Offer {
    jigsaw: Jigsaw,
    agenda: Agenda,
    visits: Vec<Option<Visit>>,
}

impl Offer {
    fn new(jigsaw: &Jigsaw, agenda: &Agenda, visits: &[Option<Visit>]) -> Offer {
        Offer { jigsaw: jigsaw.fork(), agenda: agenda.clone(), visits: visits.to_vec() }
    }
}

impl Crew {
    /// Asks for help before there is an offer. Otherwise the threads would start other
    /// tests while the jigsaw is built, and those outlast much of its search.
    pub fn invite(&self) {
        self.board().wants_help = true;
    }

    pub fn wants_help(&self) -> bool {
        self.board().wants_help
    }

    /// Visits one centre for the leader. Returns whether there was one to visit.
    pub fn help(&self, control: &Control) -> bool {
        let fork = |it: &Offer| Offer::new(&it.jigsaw, &it.agenda, &it.visits);
        let offer = self.board().offer.as_ref().map(fork);
        let Some(Offer { mut jigsaw, agenda, visits }) = offer else { return false };
        let mut timings = Timings::default();
        let next = timings.time("pruning", || agenda.next(&mut jigsaw, &visits, control));
        let Some(centre) = next else { return false };
        let mut report = Findings { visits, ..Findings::default() };
        // The leader meets the same dead end when it takes the report in.
        let _ = timings.time("pruning", || jigsaw.visit(centre, &mut report, control));
        self.board().post(&report, jigsaw.work, &timings);
        true
    }

    /// The helpers' time so far.
    pub fn timings(&self) -> Timings {
        self.board().timings.clone()
    }

    /// Gives the leader the news and renews its offer. Returns the work that the news took.
    pub(super) fn meet(
        &self,
        jigsaw: &mut Jigsaw,
        agenda: &Agenda,
        findings: &mut Findings,
    ) -> Result<u64, DeadEnd> {
        let mut board = self.board();
        let news = take(&mut board.news);
        findings.append(&news);
        jigsaw.rule_out(&news.ruled_out)?;
        board.offer = Some(Offer::new(jigsaw, agenda, &findings.visits));
        board.wants_help = true;
        Ok(take(&mut board.work))
    }

    /// Until the next meeting, there is nothing to help with.
    pub(super) fn dismiss(&self) {
        self.board().wants_help = false;
    }

    fn board(&self) -> MutexGuard<'_, Board> {
        self.0.lock().expect("no member of the crew has panicked")
    }
}

impl Board {
    fn post(&mut self, report: &Findings, work: u64, timings: &Timings) {
        self.news.append(report);
        self.work += work;
        self.timings.add(timings);
        let Some(offer) = &mut self.offer else { return };
        Visit::keep_latest(&mut offer.visits, &report.visits);
        if offer.jigsaw.rule_out(&report.ruled_out).is_err() {
            self.offer = None;
        }
    }
}
