//! Traces back the pruning steps that a conclusion depends on.

use melt_geometry::{Edge, PointId};

use super::pruning::{ALIVE, Cause, DeadEnd};
use super::{Side, Window};
use crate::certificate::{Replay, Step};

/// An assumption that ran into a dead end, and the sides that emptied on the way there.
pub(super) struct FailedProbe {
    emptied: Vec<Side>,
    dead_end: DeadEnd,
}

impl Window {
    /// The steps that lead to `dead_end`.
    pub fn replay(&self, dead_end: DeadEnd) -> Replay {
        let mut needed = vec![false; self.edges.len()];
        self.cite_dead_end(dead_end, &mut needed);
        Replay { pruned: self.steps(needed), stranded: stranded(dead_end) }
    }

    /// The steps behind the edges that are gone at the `points`, and the triangles that are gone at the edges that
    /// `is_shortened`.
    pub fn steps_behind(
        &self,
        points: impl Iterator<Item = PointId>,
        is_shortened: impl Fn(Edge) -> bool,
    ) -> Vec<Step> {
        let mut needed = vec![false; self.edges.len()];
        points.for_each(|point| self.cite_dead_end(DeadEnd::Point(point), &mut needed));
        for side in (0..self.outer.len() as Side).filter(|&side| is_shortened(self.edges[side as usize / 2])) {
            self.cite_killers(side, &mut needed);
        }
        self.steps(needed)
    }

    /// Keeps what is needed of the removals from `start` on, which an assumption has caused.
    pub(super) fn failed_probe(&self, start: usize, dead_end: DeadEnd) -> FailedProbe {
        let (mut needed, mut emptied) = (vec![false; self.edges.len()], Vec::new());
        self.cite_dead_end(dead_end, &mut needed);
        for &(edge, cause) in self.state.removed[start..].iter().rev() {
            if let (true, Cause::Emptied(side)) = (needed[edge as usize], cause) {
                self.cite_killers(side, &mut needed);
                emptied.push(side);
            }
        }
        emptied.reverse();
        FailedProbe { emptied, dead_end }
    }

    fn steps(&self, mut needed: Vec<bool>) -> Vec<Step> {
        let mut steps = Vec::new();
        for &(edge, cause) in self.state.removed.iter().rev() {
            match cause {
                Cause::Emptied(side) if needed[edge as usize] => {
                    self.cite_killers(side, &mut needed);
                    steps.push(Step::Side(self.ends(side)));
                }
                Cause::Probe(number) if needed[edge as usize] => {
                    let FailedProbe { emptied, dead_end } = &self.failed_probes[number as usize];
                    // This also cites edges that went after the probe. Their turn has passed, so they add nothing.
                    self.cite_dead_end(*dead_end, &mut needed);
                    emptied.iter().for_each(|&side| self.cite_killers(side, &mut needed));
                    let pruned = emptied.iter().map(|&side| self.ends(side)).collect();
                    steps.push(Step::Probe {
                        assume: self.edges[edge as usize],
                        pruned,
                        stranded: stranded(*dead_end),
                    });
                }
                _ => {}
            }
        }
        steps.reverse();
        steps
    }

    fn cite_dead_end(&self, dead_end: DeadEnd, needed: &mut [bool]) {
        match dead_end {
            DeadEnd::Edge(edge) => needed[edge as usize] = true,
            DeadEnd::Point(point) => {
                let at = self.centres.iter().position(|&centre| centre == point);
                at.iter().flat_map(|&at| &self.edges_at[at]).for_each(|&edge| needed[edge as usize] = true);
            }
        }
    }

    fn cite_killers(&self, side: Side, needed: &mut [bool]) {
        let killers = self.members(side).iter().map(|&triangle| self.state.killers[triangle as usize]);
        killers.filter(|&killer| killer != ALIVE).for_each(|killer| needed[killer as usize] = true);
    }
}

fn stranded(dead_end: DeadEnd) -> Option<PointId> {
    match dead_end {
        DeadEnd::Edge(_) => None,
        DeadEnd::Point(point) => Some(point),
    }
}
