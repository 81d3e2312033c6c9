//! Assumptions on top of pruning, always at the point with the fewest edges left.
//!
//! A dense cluster can only be cut apart by a few bundles of long edges, and one edge decides which. Assuming that edge
//! and pruning therefore settles in a moment what takes an engine minutes. A probe assumes one edge and deletes it if
//! that fails. A dive goes on assuming edges until they are a triangulation.

use melt_geometry::{PointSet, Triangle};

use super::pruning::{Cause, DeadEnd};
use super::{EdgeNumber, Window};
use crate::{Control, knob};

pub(crate) enum Finding {
    /// Triangles that meet all of the window's conditions.
    Solved(Vec<Triangle>),
    /// The window is left at this dead end.
    Refuted(DeadEnd),
    /// Probes remove nothing more, or time is up.
    Open,
}

struct Prober<'a> {
    points: &'a PointSet,
    window: &'a mut Window,
    control: &'a Control,
    random: fastrand::Rng,
    /// For each centre: how often assumptions failed there, and its degree when it was last probed.
    failures: Vec<u32>,
    probed_at: Vec<u32>,
}

impl Window {
    /// Dives and probes in turn on a pruned window. Only a `closed` one, with all its corners as centres, is worth a dive.
    pub fn probe(&mut self, points: &PointSet, seed: u64, control: &Control) -> Finding {
        let (count, is_closed) = (self.centres.len(), self.is_closed());
        let random = fastrand::Rng::with_seed(seed);
        let mut prober = Prober {
            points,
            window: self,
            control,
            random,
            failures: vec![0; count],
            probed_at: vec![u32::MAX; count],
        };
        let mut allowed_failures = knob!("FAILS", 20.0) as u32;
        loop {
            let start = prober.window.state.work;
            if let Some(triangles) = is_closed.then(|| prober.dive(allowed_failures)).flatten() {
                return Finding::Solved(triangles);
            }
            allowed_failures += allowed_failures / 8;
            let turn_ends =
                prober.window.state.work + ((prober.window.state.work - start) as f64 * knob!("PSHARE", 1.5)) as u64;
            while prober.window.state.work <= turn_ends {
                let is_due =
                    |at: usize| u64::from(prober.window.state.degrees[at]) * 5 < u64::from(prober.probed_at[at]) * 4;
                let Some(at) = prober.tightest(is_due).filter(|_| !control.should_stop()) else { return Finding::Open };
                if let Err(dead_end) = prober.probe_centre(at) {
                    return Finding::Refuted(dead_end);
                }
            }
        }
    }

    fn undecided_at(&self, centre: usize) -> impl Iterator<Item = EdgeNumber> {
        self.edges_at[centre].iter().copied().filter(|&edge| self.is_undecided(edge))
    }

    fn is_undecided(&self, edge: EdgeNumber) -> bool {
        self.has_edge(edge) && !self.state.is_required[edge as usize]
    }
}

impl Prober<'_> {
    /// The `eligible` centre with the fewest edges for each failure.
    fn tightest(&self, eligible: impl Fn(usize) -> bool) -> Option<usize> {
        let slack = |&at: &usize| (u64::from(self.window.state.degrees[at]) << 20) / u64::from(self.failures[at] + 1);
        (0..self.failures.len()).filter(|&at| eligible(at)).min_by_key(slack)
    }

    fn probe_centre(&mut self, at: usize) -> Result<(), DeadEnd> {
        let window = &mut *self.window;
        for edge in window.undecided_at(at).collect::<Vec<_>>() {
            if !window.is_undecided(edge) || self.control.should_stop() {
                continue;
            }
            let mark = window.mark();
            let failed =
                window.assume(self.points, edge).err().map(|dead_end| window.failed_probe(mark.removed, dead_end));
            window.undo(mark);
            if let Some(failed) = failed {
                window.failed_probes.push(failed);
                window.exclude(edge, Cause::Probe(window.failed_probes.len() as u32 - 1))?;
            }
        }
        self.probed_at[at] = window.state.degrees[at];
        if knob!("V", 0.0) > 2.0 {
            eprintln!(
                "    probed {at} degree {} removed {} of {}",
                window.state.degrees[at],
                window.state.removed.len(),
                window.edges.len()
            );
        }
        Ok(())
    }

    /// A depth-first search that gives up after some failures, and leaves the window as it found it.
    fn dive(&mut self, mut allowed_failures: u32) -> Option<Vec<Triangle>> {
        let (root, mut path) = (self.window.mark(), Vec::new());
        let mut is_settled = vec![false; self.failures.len()];
        let solution = 'dive: loop {
            let Some(at) = self.tightest(|at| !is_settled[at]) else {
                break Some(self.window.triangles_left().collect());
            };
            let Some(edge) = self.random.choice(self.window.undecided_at(at).collect::<Vec<_>>()) else {
                is_settled[at] = true;
                continue;
            };
            path.push((self.window.mark(), edge));
            let mut result = self.window.assume(self.points, edge);
            while result.is_err() {
                self.failures[at] += 1;
                let Some((mark, edge)) = path.pop().filter(|_| allowed_failures > 0) else { break 'dive None };
                allowed_failures -= 1;
                self.window.undo(mark);
                is_settled.fill(false);
                result = self.window.exclude(edge, Cause::Excluded);
            }
            if self.control.should_stop() {
                break None;
            }
        };
        self.window.undo(root);
        solution
    }
}
