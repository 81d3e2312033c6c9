//! A depth-first search for a solution, which gives up after some dead ends.
//!
//! It fills the slot with the least slack first, and centres that have often failed
//! sooner. Of a few pieces for the slot, it takes the one that leaves the most others.

use super::star::Slot;
use super::{DeadEnd, Ending, Jigsaw, Piece};
use crate::Control;
use crate::certificate::Deduction;

/// The pieces that are compared for a slot.
const SAMPLE: usize = 3;
/// Below this many pieces, a smaller copy is no faster.
const SMALLEST_COMPACTED: usize = 2_000;
/// The dead ends that a dive may back out of. Their growth makes the search complete.
const FIRST_FAILURES: f64 = 5.0;
const FAILURES_GROWTH: f64 = 1.05;
/// A slot without any possible piece counts 1.
const BLAME_FOR_A_SAMPLE: f32 = 0.2;
const FIRST_BOLDNESS: f64 = 0.5;
const BOLDNESS_AFTER_SUCCESS: f64 = 0.8;
/// What each dive leaves of blame and boldness.
const FADING: f64 = 0.96;

/// What dives pass on to each other.
pub(super) struct Instinct {
    /// For each centre, how often they have failed there lately.
    blame: Vec<f32>,
    random: fastrand::Rng,
    allowed_failures: f64,
    /// The longest leap, as a share of the way to the horizon.
    boldness: f64,
}

impl Instinct {
    pub fn new(centres: usize, seed: u64) -> Instinct {
        let random = fastrand::Rng::with_seed(seed);
        Instinct {
            blame: vec![0.0; centres],
            random,
            boldness: FIRST_BOLDNESS,
            allowed_failures: FIRST_FAILURES,
        }
    }

    /// How much of the way to the horizon the next dive aims at. A quarter of them
    /// stay at the threshold, since only those rule pieces out.
    pub fn next_leap(&mut self) -> f64 {
        self.boldness *= FADING;
        self.boldness * (2.0 * self.random.f64() - 0.5).clamp(0.0, 1.0)
    }
}

pub(super) struct Dive<'a> {
    blame: &'a mut [f32],
    random: &'a mut fastrand::Rng,
    steps: &'a mut Vec<Deduction>,
    allowed_failures: u32,
    control: &'a Control,
}

/// A supposition, and the lengths that the lists had before it.
struct Turn {
    piece: Piece,
    removed: usize,
    steps: usize,
}

impl Dive<'_> {
    /// Adds to `steps` what it proves outside all suppositions.
    pub fn run(
        jigsaw: &mut Jigsaw,
        instinct: &mut Instinct,
        steps: &mut Vec<Deduction>,
        control: &Control,
    ) -> Ending {
        let Instinct { blame, random, allowed_failures, boldness } = instinct;
        blame.iter_mut().for_each(|blame| *blame *= FADING as f32);
        *allowed_failures *= FAILURES_GROWTH;
        let allowed_failures = *allowed_failures as u32;
        let ending =
            Dive { blame, random, steps, allowed_failures, control }.explore(jigsaw);
        if matches!(ending, Ending::Solved(_)) {
            *boldness = BOLDNESS_AFTER_SUCCESS;
        }
        ending
    }

    /// Takes all its suppositions back in the end.
    fn explore(&mut self, jigsaw: &mut Jigsaw) -> Ending {
        let mut path = Vec::new();
        let ending = self.descend(jigsaw, &mut path);
        if let Some(first) = path.first() {
            jigsaw.undo(first.removed);
            self.steps.truncate(first.steps);
        }
        ending
    }

    fn descend(&mut self, jigsaw: &mut Jigsaw, path: &mut Vec<Turn>) -> Ending {
        loop {
            if self.control.should_stop() {
                return Ending::Open;
            }
            let size = jigsaw.triangles.len();
            let has_shrunk = size > SMALLEST_COMPACTED && jigsaw.pieces_left() < size / 2;
            let mut has_failed = match self.tightest(jigsaw) {
                None if jigsaw.removed.is_empty() => {
                    return Ending::Solved(jigsaw.triangles.to_vec());
                }
                Some(centre) if !has_shrunk => self.fill(jigsaw, centre, path).is_err(),
                // Centres count other slots in the copy.
                _ => match self.run_on_copy(jigsaw) {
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
                self.steps.push(Deduction::DEAD_END);
                jigsaw.undo(turn.removed);
                has_failed = jigsaw.remove([turn.piece]).is_err();
            }
        }
    }

    fn run_on_copy(&mut self, jigsaw: &mut Jigsaw) -> Ending {
        let mut copy = jigsaw.compacted();
        let ending = self.explore(&mut copy);
        jigsaw.work = copy.work;
        ending
    }

    fn tightest(&self, jigsaw: &Jigsaw) -> Option<usize> {
        let slack = |&(centre, choices): &(usize, u32)| {
            jigsaw.stars[centre].slack(choices).sqrt() as f32 / (1.0 + self.blame[centre])
        };
        let all = (0..self.blame.len()).map(|centre| (centre, jigsaw.choices_at(centre)));
        let open = all.filter(|&(_, choices)| choices > 1);
        open.min_by_key(|it| slack(it).to_bits()).map(|(centre, _)| centre)
    }

    /// Supposes a piece in the thinnest slot of a centre.
    fn fill(
        &mut self,
        jigsaw: &mut Jigsaw,
        centre: usize,
        path: &mut Vec<Turn>,
    ) -> Result<(), DeadEnd> {
        let mut slot = jigsaw.stars[centre].thinnest_slot(|piece| jigsaw.has(piece));
        self.random.shuffle(&mut slot.pieces);
        let (best, failed) = self.sample(jigsaw, &slot);
        for &piece in &failed {
            self.steps.extend([supposition(jigsaw, piece, &slot), Deduction::DEAD_END]);
        }
        self.blame[centre] += failed.len() as f32 / (failed.len() + SAMPLE) as f32;
        jigsaw.remove(failed).inspect_err(|&DeadEnd(other)| {
            self.blame[centre] += 1.0;
            self.blame[other] += 1.0;
        })?;
        let Some(piece) = best.filter(|&piece| jigsaw.has(piece)) else { return Ok(()) };
        path.push(Turn { piece, removed: jigsaw.removed.len(), steps: self.steps.len() });
        self.steps.push(supposition(jigsaw, piece, &slot));
        jigsaw.suppose(piece, &slot)
    }

    /// The best of the first few pieces that can fill `slot`, and those that could not.
    fn sample(
        &mut self,
        jigsaw: &mut Jigsaw,
        slot: &Slot,
    ) -> (Option<Piece>, Vec<Piece>) {
        let mut possible = Vec::new();
        let mut failed = Vec::new();
        jigsaw.try_each(slot, |case, piece, result| {
            match result {
                Ok(()) => possible.push((case.pieces_left(), piece)),
                Err(DeadEnd(centre)) => {
                    self.blame[centre] += BLAME_FOR_A_SAMPLE;
                    failed.push(piece);
                }
            }
            possible.len() < SAMPLE && !self.control.should_stop()
        });
        (possible.into_iter().max().map(|(_, piece)| piece), failed)
    }
}

/// The step that names `piece`, starting from the centre of its `slot`.
fn supposition(jigsaw: &Jigsaw, piece: Piece, slot: &Slot) -> Deduction {
    let mut corners = jigsaw.triangles[piece as usize];
    while corners[0] != slot.name[0] {
        corners.rotate_left(1);
    }
    Deduction::Suppose(corners)
}
