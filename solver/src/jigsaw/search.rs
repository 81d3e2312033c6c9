//! Cases, dives and the check of pentagons take turns on one jigsaw.

use melt_geometry::{Edge, Triangle};

use super::agenda::Agenda;
use super::dive::{Dive, Instinct};
use super::{Crew, DeadEnd, Fit, Jigsaw};
use crate::Control;
use crate::certificate::{Deduction, outermost};
use crate::search::{Findings, Part};

/// Cases get so many times the work of dives: usually, and where they are favoured.
const PRICE_OF_DIVES: i64 = 3;
const HIGH_PRICE_OF_DIVES: i64 = 10;
/// A dive is due once cases are this far ahead, for each piece.
const LEAD_PER_PIECE: i64 = 3;
/// Pentagons wait for this much work for each piece, which settles an easy jigsaw.
const WORK_BEFORE_PENTAGONS: u64 = 2;
/// They are checked again when only this share of the pieces is left.
const SHARE_LEFT_FOR_PENTAGONS: f64 = 0.3;
const SHARE_LEFT_FOR_COMPACTING: f64 = 0.85;

pub(crate) enum Ending {
    /// The triangles at the centres. In a closed window they are a triangulation.
    Solved(Vec<Triangle>),
    Refuted,
    Open,
}

pub(crate) struct Search<'a> {
    pub(super) jigsaw: Jigsaw,
    pub(super) fit: Fit<'a>,
    agenda: Agenda,
    /// The threads that may help with its cases.
    pub crew: Option<&'a Crew>,
    pub findings: Findings,
    /// An upper bound short of the horizon, and the steps that prove it.
    pub(super) bound: Option<(Edge, Vec<Deduction>)>,
    pub(super) instinct: Instinct,
    /// The pieces that the last check of pentagons left.
    checked_at: Option<usize>,
    /// The work by which cases are ahead of dives.
    lead: i64,
    /// What their work counts for in that.
    price_of_dives: i64,
}

impl<'a> Search<'a> {
    pub fn new(jigsaw: Jigsaw, fit: Fit<'a>, part: Part, seed: u64) -> Search<'a> {
        let centres = jigsaw.stars.len();
        Search {
            findings: Findings { visits: vec![None; centres], ..Findings::default() },
            agenda: Agenda::new(centres, part),
            crew: None,
            bound: None,
            instinct: Instinct::new(centres, seed),
            checked_at: None,
            lead: 0,
            price_of_dives: PRICE_OF_DIVES,
            jigsaw,
            fit,
        }
    }

    /// Starts where other searches have stopped.
    pub fn resume(&mut self, findings: &Findings) {
        self.findings.merge(findings);
        self.findings.visits.truncate(self.jigsaw.stars.len());
        // A dead end stays, and whatever comes next will see it.
        let _ = self.jigsaw.rule_out(&findings.ruled_out);
        // What the pentagons removed is not listed, so they are due at once.
        self.checked_at =
            findings.steps.contains(&Deduction::PENTAGONS).then_some(usize::MAX);
    }

    /// Searches until there is an answer, time is up, or cases find nothing more.
    pub fn run(&mut self, control: &Control) -> Ending {
        if self.jigsaw.is_at_dead_end() {
            return Ending::Refuted;
        }
        while !control.should_stop() {
            let Ok(has_cases_left) = self.deduce(control) else { return Ending::Refuted };
            let start = self.jigsaw.work;
            let ending = self.leap(control).unwrap_or_else(|| self.dive(control));
            self.lead -= self.price_of_dives * (self.jigsaw.work - start) as i64;
            if !has_cases_left || !matches!(ending, Ending::Open) {
                return ending;
            }
        }
        Ending::Open
    }

    /// Searches until there is an answer or time is up.
    pub fn decide(&mut self, control: &Control) -> Ending {
        loop {
            match self.run(control) {
                Ending::Open if !control.should_stop() => {}
                ending => return ending,
            }
        }
    }

    /// From now on dives get less of the work, and pentagons are due at once.
    pub fn favour_cases(&mut self) {
        self.checked_at = Some(usize::MAX);
        self.price_of_dives = HIGH_PRICE_OF_DIVES;
    }

    /// Goes through cases until a dive is due. Returns whether any centre is still worth
    /// a visit.
    fn deduce(&mut self, control: &Control) -> Result<bool, DeadEnd> {
        while !control.should_stop() {
            self.tidy(control)?;
            self.meet_crew()?;
            let Search { jigsaw, agenda, findings, .. } = self;
            if self.lead > LEAD_PER_PIECE * jigsaw.pieces_left() as i64 {
                break;
            }
            let start = jigsaw.work;
            let Some(centre) = agenda.next(jigsaw, &findings.visits, control) else {
                self.crew.inspect(|crew| crew.dismiss());
                return Ok(false);
            };
            jigsaw.visit(centre, findings, control)?;
            self.lead += (jigsaw.work - start) as i64;
        }
        Ok(true)
    }

    /// The helpers' cases count towards the next dive as its own do.
    pub(super) fn meet_crew(&mut self) -> Result<(), DeadEnd> {
        if let Some(crew) = self.crew {
            self.lead +=
                crew.meet(&mut self.jigsaw, &self.agenda, &mut self.findings)? as i64;
        }
        Ok(())
    }

    /// Checks pentagons or drops the pieces that have gone, if that pays.
    fn tidy(&mut self, control: &Control) -> Result<(), DeadEnd> {
        let left = self.jigsaw.pieces_left();
        let is_down_to =
            |share: f64, earlier: usize| (left as f64) < share * earlier as f64;
        let are_pentagons_due = match self.checked_at {
            None => self.jigsaw.work >= WORK_BEFORE_PENTAGONS * left as u64,
            Some(then) => is_down_to(SHARE_LEFT_FOR_PENTAGONS, then),
        };
        if are_pentagons_due {
            self.findings.steps.push(Deduction::PENTAGONS);
            self.jigsaw.check_pentagons(self.fit, control)?;
            self.checked_at = Some(self.jigsaw.pieces_left());
        } else if is_down_to(SHARE_LEFT_FOR_COMPACTING, self.jigsaw.triangles.len()) {
            self.jigsaw = self.jigsaw.compacted();
        }
        Ok(())
    }

    fn dive(&mut self, control: &Control) -> Ending {
        let Findings { steps, ruled_out, .. } = &mut self.findings;
        let known = steps.len();
        let ending = Dive::run(&mut self.jigsaw, &mut self.instinct, steps, control);
        for (_, step) in outermost(&steps[known..]) {
            if let Deduction::Suppose(triangle) = step {
                ruled_out.push(Findings::name(triangle));
            }
        }
        ending
    }
}
