//! A depth-first search for a solution, which gives up after some conflicts.
//!
//! It fills the slot with the least slack first, and centres that have often failed
//! sooner. Of a few candidates for the slot, it takes the one that leaves the most others.

use super::star::Slot;
use super::{Candidate, CandidateSet, Conflict, Ending};
use crate::effort::{Effort, Step};
use crate::parameters::Parameters;
use crate::window::from_corner;
use melt_data::certificate::Deduction;

/// Below this many candidates, a smaller copy is no faster.
const SMALLEST_COMPACTED: usize = 2_000;
/// A slot without any possible candidate counts 1.
const ACTIVITY_OF_A_SAMPLE: f32 = 0.2;
const FIRST_BOLDNESS: f64 = 0.5;
const BOLDNESS_AFTER_SUCCESS: f64 = 0.8;

/// What dives pass on to each other.
pub(super) struct Guidance<'a> {
    parameters: &'a Parameters,
    /// For each centre, how often they have failed there lately.
    activity: Vec<f32>,
    random: fastrand::Rng,
    /// The conflicts that a dive may back out of. Their growth makes the search complete.
    allowed_failures: f64,
    /// The longest leap, as a share of the way to the horizon.
    boldness: f64,
}

impl<'a> Guidance<'a> {
    /// That of one of several dives at once.
    pub fn fork(&mut self) -> Guidance<'a> {
        Guidance { activity: self.activity.clone(), random: self.random.fork(), ..*self }
    }

    /// Goes on from the mean of what its forks have learnt.
    pub fn join(&mut self, forks: &[Guidance]) {
        let mean = |of: &dyn Fn(&Guidance) -> f64| {
            forks.iter().map(of).sum::<f64>() / forks.len() as f64
        };
        for (centre, activity) in self.activity.iter_mut().enumerate() {
            *activity = mean(&|fork| fork.activity[centre].into()) as f32;
        }
        self.allowed_failures = mean(&|fork| fork.allowed_failures);
        self.boldness = forks.iter().map(|fork| fork.boldness).fold(0.0, f64::max);
        Step::INTERSECT.spend(forks.len() * self.activity.len());
    }

    pub fn new(centres: usize, parameters: &Parameters, seed: u64) -> Guidance<'_> {
        Guidance {
            parameters,
            activity: vec![0.0; centres],
            random: fastrand::Rng::with_seed(seed),
            boldness: FIRST_BOLDNESS,
            allowed_failures: parameters.dive_first_failures,
        }
    }

    /// How much of the way to the horizon the next dive aims at. A quarter of them
    /// stay at the threshold, since only those rule candidates out.
    pub fn next_leap(&mut self) -> f64 {
        self.boldness *= self.parameters.dive_fading;
        self.boldness * (2.0 * self.random.f64() - 0.5).clamp(0.0, 1.0)
    }
}

pub(super) struct Dive<'a> {
    activity: &'a mut [f32],
    random: &'a mut fastrand::Rng,
    steps: &'a mut Vec<Deduction>,
    allowed_failures: u32,
    /// The candidates that are compared for a slot.
    sample: usize,
    effort: &'a Effort,
}

/// A assumption, and the lengths that the lists had before it.
struct Turn {
    candidate: Candidate,
    removed: usize,
    steps: usize,
}

impl Dive<'_> {
    /// Adds to `steps` what it proves outside all assumptions.
    pub fn run(
        set: &mut CandidateSet,
        guidance: &mut Guidance,
        steps: &mut Vec<Deduction>,
        effort: &Effort,
    ) -> Ending {
        let Guidance { parameters, activity, random, allowed_failures, boldness } =
            guidance;
        activity
            .iter_mut()
            .for_each(|activity| *activity *= parameters.dive_fading as f32);
        *allowed_failures *= parameters.dive_failures_growth;
        let allowed_failures = *allowed_failures as u32;
        let ending = Dive {
            activity,
            random,
            steps,
            allowed_failures,
            sample: parameters.dive_sample,
            effort,
        }
        .explore(set);
        if matches!(ending, Ending::Solved(_)) {
            *boldness = BOLDNESS_AFTER_SUCCESS;
        }
        ending
    }

    /// Takes all its assumptions back in the end.
    fn explore(&mut self, set: &mut CandidateSet) -> Ending {
        let mut path = Vec::new();
        let ending = self.descend(set, &mut path);
        if let Some(first) = path.first() {
            set.undo(first.removed);
            self.steps.truncate(first.steps);
        }
        ending
    }

    fn descend(&mut self, set: &mut CandidateSet, path: &mut Vec<Turn>) -> Ending {
        loop {
            if self.effort.should_stop() {
                return Ending::Open;
            }
            let size = set.triangles.len();
            let has_shrunk =
                size > SMALLEST_COMPACTED && set.candidates_left() < size / 2;
            let mut has_failed = match self.tightest(set) {
                None if set.removed.is_empty() => {
                    return Ending::Solved(set.triangles.to_vec());
                }
                Some(centre) if !has_shrunk => self.fill(set, centre, path).is_err(),
                // Centres count other slots in the copy.
                _ => match self.explore(&mut set.compacted(self.effort)) {
                    Ending::Refuted => true,
                    ending => return ending,
                },
            };
            while has_failed {
                if path.is_empty() {
                    return Ending::Refuted;
                }
                if self.allowed_failures == 0 {
                    return Ending::Open;
                }
                self.allowed_failures -= 1;
                let turn = path.pop().expect("the path is not empty");
                self.steps.push(Deduction::CONFLICT);
                set.undo(turn.removed);
                has_failed = set.remove([turn.candidate]).is_err();
            }
        }
    }

    fn tightest(&self, set: &CandidateSet) -> Option<usize> {
        let slack = |&(centre, choices): &(usize, u32)| {
            set.stars[centre].slack(choices).sqrt() as f32 / (1.0 + self.activity[centre])
        };
        let all = (0..self.activity.len()).map(|centre| (centre, set.choices_at(centre)));
        let open = all.filter(|&(_, choices)| choices > 1);
        let tightest = open.min_by_key(|it| slack(it).to_bits());
        Step::CENTRE.spend(self.activity.len());
        tightest.map(|(centre, _)| centre)
    }

    /// Assumes a candidate in the thinnest slot of a centre.
    fn fill(
        &mut self,
        set: &mut CandidateSet,
        centre: usize,
        path: &mut Vec<Turn>,
    ) -> Result<(), Conflict> {
        let mut slot = set.thinnest_slot(centre);
        self.random.shuffle(&mut slot.candidates);
        let (best, failed) = self.sample(set, &slot);
        for &candidate in &failed {
            self.steps.extend([assumption(set, candidate, &slot), Deduction::CONFLICT]);
        }
        self.activity[centre] +=
            failed.len() as f32 / (failed.len() + self.sample) as f32;
        set.remove(failed).inspect_err(|&Conflict(other)| {
            self.activity[centre] += 1.0;
            self.activity[other] += 1.0;
        })?;
        let Some(candidate) = best.filter(|&candidate| set.has(candidate)) else {
            return Ok(());
        };
        path.push(Turn {
            candidate,
            removed: set.removed.len(),
            steps: self.steps.len(),
        });
        self.steps.push(assumption(set, candidate, &slot));
        set.assume(candidate, &slot)
    }

    /// The best of the first few candidates that can fill `slot`, and those that could not.
    fn sample(
        &mut self,
        set: &mut CandidateSet,
        slot: &Slot,
    ) -> (Option<Candidate>, Vec<Candidate>) {
        let mut possible = Vec::new();
        let mut failed = Vec::new();
        set.try_each(slot, |case, candidate, result| {
            match result {
                Ok(()) => possible.push((case.candidates_left(), candidate)),
                Err(Conflict(centre)) => {
                    self.activity[centre] += ACTIVITY_OF_A_SAMPLE;
                    failed.push(candidate);
                }
            }
            possible.len() < self.sample && !self.effort.should_stop()
        });
        (possible.into_iter().max().map(|(_, candidate)| candidate), failed)
    }
}

/// The step that names `candidate`, starting from the centre of its `slot`.
fn assumption(set: &CandidateSet, candidate: Candidate, slot: &Slot) -> Deduction {
    Deduction::Assume(from_corner(set.triangles[candidate as usize], slot.name[0]))
}
