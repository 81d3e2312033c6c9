//! Assumptions on top of pruning, always at the point with the fewest edges left.
//!
//! A dense cluster can only be cut apart by a few bundles of long edges, and one edge decides which. Assuming that edge
//! and pruning therefore settles in a moment what takes an engine minutes. A probe assumes one edge and deletes it if
//! that fails. A dive goes on assuming edges until they are a triangulation.

use melt_geometry::{Mesh, PointId, PointSet, Triangle};

use super::pruning::{Cause, DeadEnd};
use super::{EdgeNumber, Window};
use crate::{Control, knob};

pub(crate) enum Finding {
    /// A triangulation of a closed window.
    Solved(Vec<Triangle>),
    /// The window is left at this dead end.
    Refuted(DeadEnd),
    /// Probes remove nothing more, or time is up.
    Open,
}

struct Prober<'a> {
    points: &'a PointSet,
    window: &'a mut Window,
    /// Dives stay close to this triangulation.
    mesh: &'a Mesh,
    control: &'a Control,
    random: fastrand::Rng,
    /// For each centre: how often assumptions failed there, and its degree when it was last probed.
    failures: Vec<u32>,
    probed_at: Vec<u32>,
}

impl Window {
    /// Probes a pruned window, and dives in between if it is closed.
    pub fn probe(
        &mut self,
        points: &PointSet,
        mesh: &Mesh,
        suspects: &[PointId],
        seed: u64,
        control: &Control,
    ) -> Finding {
        let (count, is_closed, random) = (self.centres.len(), self.is_closed(), fastrand::Rng::with_seed(seed));
        let (failures, probed_at) = (
            self.centres
                .iter()
                .map(|centre| if suspects.contains(centre) { knob!("PRIOR", 4.0) as u32 } else { 0 })
                .collect(),
            vec![u32::MAX; count],
        );
        let mut prober = Prober { points, window: self, mesh, control, random, failures, probed_at };
        let mut allowed_failures = knob!("FAILS", 20.0) as u32;
        loop {
            let start = prober.window.state.work;
            let t = std::time::Instant::now();
            if let Some(triangles) = is_closed.then(|| prober.dive(allowed_failures)).flatten() {
                return Finding::Solved(triangles);
            }
            if knob!("V", 0.0) > 2.0 && is_closed {
                eprintln!("    dive {:?}", t.elapsed());
            }
            allowed_failures += allowed_failures / 8;
            let turn_ends =
                prober.window.state.work + ((prober.window.state.work - start) as f64 * knob!("PSHARE", 1.0)) as u64;
            while prober.window.state.work <= turn_ends {
                let is_due = |at: usize| u64::from(prober.degree(at)) * 5 < u64::from(prober.probed_at[at]) * 4;
                let Some(at) = prober.tightest(knob!("PCAP", 1000.0) as u32, is_due).filter(|_| !control.should_stop())
                else {
                    return Finding::Open;
                };
                if let Err(dead_end) = prober.probe_centre(at) {
                    return Finding::Refuted(dead_end);
                }
            }
        }
    }

    fn undecided_at(&self, centre: usize) -> Vec<EdgeNumber> {
        self.edges_at[centre].iter().copied().filter(|&edge| self.is_undecided(edge)).collect()
    }
}

impl Prober<'_> {
    fn degree(&self, at: usize) -> u32 {
        self.window.state.counts.degrees[self.window.centres[at] as usize]
    }

    /// The `eligible` centre with the fewest edges for each failure.
    fn tightest(&self, cap: u32, eligible: impl Fn(usize) -> bool) -> Option<usize> {
        let slack = |&at: &usize| (self.degree(at) as f32 / (self.failures[at].min(cap) + 1) as f32).to_bits();
        (0..self.failures.len()).filter(|&at| eligible(at)).min_by_key(slack)
    }

    fn probe_centre(&mut self, at: usize) -> Result<(), DeadEnd> {
        let window = &mut *self.window;
        let (mut root, candidates) = (window.snapshot(), Vec::from_iter(window.edges_left()));
        let (t, before) = (std::time::Instant::now(), window.undecided_at(at).len());
        for edge in window.undecided_at(at) {
            if !window.is_undecided(edge) || self.control.should_stop() {
                continue;
            }
            let dead_end = window.assume(self.points, edge, &candidates).err();
            let failed = dead_end.map(|dead_end| window.failed_probe(root.0.removed, dead_end));
            window.restore(&root);
            if let Some(failed) = failed {
                window.failed_probes.push(failed);
                window.exclude(edge, Cause::Probe(window.failed_probes.len() as u32 - 1))?;
                root = window.snapshot();
            }
        }
        self.probed_at[at] = self.degree(at);
        if knob!("V", 0.0) > 2.0 {
            eprintln!(
                "    probed {at} fails {} degree {before} -> {} left {} {:?}",
                self.failures[at],
                self.degree(at),
                candidates.len(),
                t.elapsed()
            );
        }
        Ok(())
    }

    /// An edge to assume at a centre: mostly one that the mesh has, which fits the rest of it.
    fn choose(&mut self, at: usize) -> Option<EdgeNumber> {
        let (edges, open) = (&self.window.edges, self.window.undecided_at(at));
        let present: Vec<_> = self.mesh.around(self.window.centres[at]).map(|half| self.mesh.edge(half)).collect();
        let kept: Vec<_> = open.iter().copied().filter(|&edge| present.contains(&edges[edge as usize])).collect();
        if !kept.is_empty() && self.random.f64() < knob!("MESH", 0.0) {
            return self.random.choice(kept);
        }
        let sample = (0..knob!("SAMPLE", 1.0) as usize).filter_map(|_| self.random.choice(&open).copied());
        sample.min_by(|&e, &f| self.points.compare(edges[e as usize], edges[f as usize]))
    }

    fn blame(&mut self, dead_end: DeadEnd) {
        let culprits = match dead_end {
            DeadEnd::Edge(edge) => self.window.edges[edge as usize].ends(),
            DeadEnd::Point(point) => [point; 2],
        };
        let blamed = self.window.centres.iter().zip(&mut self.failures).filter(|(centre, _)| culprits.contains(centre));
        blamed.for_each(|(_, failures)| *failures += 1);
    }

    /// A depth-first search that gives up after some failures, and leaves the window as it found it.
    fn dive(&mut self, mut allowed_failures: u32) -> Option<Vec<Triangle>> {
        let (root, mut path) = (self.window.snapshot(), Vec::new());
        let mut is_settled = vec![false; self.failures.len()];
        // The edges that were left when so many had been removed. It is thinned out on the way down.
        let (mut candidates, mut listed_at) = (Vec::from_iter(self.window.edges_left()), root.0.removed);
        let solution = 'dive: loop {
            let Some(at) = self.tightest(knob!("DCAP", 1000.0) as u32, |at| !is_settled[at]) else {
                break Some(
                    self.window.triangles_left().into_iter().map(|at| self.window.triangles[at as usize]).collect(),
                );
            };
            let Some(edge) = self.choose(at) else {
                is_settled[at] = true;
                continue;
            };
            let mark = self.window.mark();
            if mark.removed > listed_at + candidates.len() / 8 {
                candidates.retain(|&edge| self.window.has_edge(edge));
                listed_at = mark.removed;
            }
            path.push((mark, edge));
            let mut result = self.window.assume(self.points, edge, &candidates);
            while let Err(dead_end) = result {
                let mode = knob!("CHARGE", 1.0) as u32;
                if mode != 1 {
                    self.failures[at] += 1;
                }
                if mode > 0 {
                    self.blame(dead_end);
                }
                let Some((mark, edge)) = path.pop().filter(|_| allowed_failures > 0) else { break 'dive None };
                allowed_failures -= 1;
                self.window.undo(mark);
                is_settled.fill(false);
                if mark.removed < listed_at {
                    (candidates, listed_at) = (self.window.edges_left().collect(), mark.removed);
                }
                result = self.window.exclude(edge, Cause::Excluded);
            }
            if self.control.should_stop() {
                break None;
            }
        };
        self.window.restore(&root);
        solution
    }
}
