//! The thresholds at which a search's deductions hold, and its trade in them: with earlier
//! tests, and with the other [parts](super::part) of its own.
//!
//! A proof stays whole because a search takes in all that holds at its thresholds, in the
//! order in which it was stored, and posts all else before anything that rests on it.

use std::ops::RangeInclusive;

use melt_data::certificate::Deduction;
use melt_data::{Deductions, Progress, SharedDeductions};
use melt_geometry::Edge;

use super::part::Part;
use super::proving::by_steps;
use super::test_run::TestRun;
use crate::candidates::Search;
use crate::effort::clock;
use crate::instance::Instance;

pub(super) struct Ledger<'a> {
    /// The longest pair that is forbidden by now.
    pub forbidden: Edge,
    /// From the one at hand to the horizon.
    pub thresholds: RangeInclusive<u64>,
    instance: &'a Instance<'a>,
    inherited: &'a Progress,
    part: Option<&'a Part>,
    /// How many of the search's steps and ruled out triangles the other parts can know.
    told: [usize; 2],
    told_bound: Option<Edge>,
}

impl<'a> Ledger<'a> {
    pub fn new(run: &TestRun<'a>, horizon: u64) -> Ledger<'a> {
        Ledger {
            forbidden: run.forbidden,
            thresholds: run.test.threshold..=horizon,
            instance: run.instance,
            inherited: &run.start.progress,
            part: run.start.part.as_deref(),
            told: [0; 2],
            told_bound: None,
        }
    }

    /// Whether any candidate is known to be ruled out.
    pub fn has_heritage(&self) -> bool {
        let rules_out = |it: &SharedDeductions| {
            it.holds_throughout(&self.thresholds) && !it.deductions.ruled_out.is_empty()
        };
        self.inherited.any(rules_out)
            || self.part.is_some_and(|part| part.has_addition(rules_out))
    }

    /// Before the candidates are built. All parts announce their first check of `pentagons`
    /// then, so that it stands only once in the proof.
    pub fn begin(&mut self, pentagons: bool) {
        let Some(part) = self.part else { return };
        clock::wait_until(part.standing().now);
        if pentagons {
            self.post(Deductions {
                steps: vec![Deduction::PENTAGONS],
                ..Deductions::default()
            });
        }
    }

    /// Starts a search on candidates that may have had their `pentagons` checked.
    pub fn open(&mut self, search: &mut Search, pentagons: bool, is_announced: bool) {
        if pentagons {
            search.count_pentagons();
        }
        if !is_announced {
            self.tell(search);
        }
        self.inherit(search);
        self.listen(search);
    }

    pub fn inherit(&self, search: &mut Search) {
        if let Some(inherited) = self.inherited.throughout(self.thresholds.clone()) {
            search.resume(&inherited.deductions);
        }
    }

    /// Forbids the shortest `edge` of a witness, if that is short of the horizon.
    pub fn climb_past(&mut self, edge: Edge, search: &mut Search) -> bool {
        self.tell(search);
        let Some(index) = self.instance.bound(edge).index else { return false };
        if !search.climb_past(edge) {
            return false;
        }
        self.forbidden = edge;
        self.thresholds = index + 1..=*self.thresholds.end();
        self.inherit(search);
        self.told = lengths(search);
        true
    }

    /// Between two rounds. Returns whether candidates may have gone.
    pub fn exchange(&mut self, search: &mut Search) -> bool {
        let Some(part) = self.part else { return false };
        if search.has_probed {
            part.note_round();
        }
        self.tell(search);
        if let Some((edge, steps)) = search.bound()
            && self.told_bound.replace(*edge) != Some(*edge)
        {
            let (edge, certificate) = by_steps(self.instance.points, *edge, None, steps);
            let refutation = (self.instance.bound(edge), certificate);
            part.post(|found| found.refutation = Some(refutation));
        }
        self.listen(search)
    }

    /// Posts the rest, and which centres were probed when.
    pub fn close(&mut self, search: &Search) {
        self.tell(search);
        self.post(Deductions {
            visits: search.deductions.visits.clone(),
            ..Deductions::default()
        });
    }

    fn tell(&mut self, search: &Search) {
        let [steps, ruled_out] = std::mem::replace(&mut self.told, lengths(search));
        if self.part.is_some() && [steps, ruled_out] != self.told {
            self.post(Deductions {
                steps: search.deductions.steps[steps..].to_vec(),
                ruled_out: search.deductions.ruled_out[ruled_out..].to_vec(),
                visits: Vec::new(),
            });
        }
    }

    fn post(&self, deductions: Deductions) {
        if let Some(part) = self.part {
            part.post_addition(SharedDeductions {
                thresholds: self.thresholds.clone(),
                deductions,
            });
        }
    }

    /// All of the search's own steps must have been told.
    fn listen(&mut self, search: &mut Search) -> bool {
        let Some(part) = self.part else { return false };
        self.told = lengths(search);
        let news = part.standing();
        clock::wait_until(news.now);
        search.keep_to(news.stripe);
        let is_higher =
            |&edge: &Edge| self.instance.points.compare(edge, self.forbidden).is_gt();
        let lower = news.lower.filter(is_higher);
        let has_climbed = lower.is_some_and(|edge| self.climb_past(edge, search));
        let additions = part.take_additions(|it| it.holds_throughout(&self.thresholds));
        search.append(additions.iter().map(|it| &it.deductions));
        self.told = lengths(search);
        has_climbed || !additions.is_empty()
    }
}

fn lengths(search: &Search) -> [usize; 2] {
    [search.deductions.steps.len(), search.deductions.ruled_out.len()]
}
