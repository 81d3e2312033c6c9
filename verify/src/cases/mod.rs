//! Checks case distinctions about the leanest triangulation.
//!
//! The certificate names only the slots and the suppositions. What follows from each is
//! worked out here, among the triangles at its centres.

mod candidates;
mod counts;
mod listing;
mod pairs;
mod pruning;
mod rivals;
mod waste;

use melt_geometry::{PointId, PointSet, Triangle};

use self::counts::Counts;
use self::listing::Listing;
use self::pairs::Pairs;
use crate::certificate::{Cases, Deduction};
use crate::facts::Facts;
use crate::fault::{Check, Fault, require};

pub(crate) fn check(facts: &Facts, cases: &Cases) -> Check {
    if cases.centres.is_none() && cases.steps.is_empty() && pruning::refutes(facts) {
        return Ok(());
    }
    let points = facts.points;
    let mut is_centre = vec![false; points.rows()];
    for &centre in cases.centres.as_deref().unwrap_or(points.ids()) {
        facts.check_point(centre)?;
        is_centre[centre as usize] = true;
    }
    let mut listing = Listing::new(facts, &is_centre)?;
    listing.remove_lone_triangles();
    if listing.strands_a_centre() {
        return Ok(());
    }
    let pairs = listing.into_pairs()?;
    let counts = Counts::new(&pairs, &is_centre);
    let mut proof = Proof { facts, is_centre, pairs, counts, supposed: Vec::new() };
    for (number, &step) in cases.steps.iter().enumerate() {
        proof.take(step).map_err(|fault| Fault::InStep(number, fault.into()))?;
    }
    let is_complete = proof.supposed.is_empty() && proof.counts.is_dead_end();
    require(is_complete, || Fault::NoContradiction)
}

struct Proof<'a> {
    facts: &'a Facts<'a>,
    is_centre: Vec<bool>,
    pairs: Pairs,
    counts: Counts,
    /// For each open supposition: how many triangles were gone before it, and its own,
    /// unless that was gone or never possible.
    supposed: Vec<(usize, Option<u32>)>,
}

impl Proof<'_> {
    fn take(&mut self, step: Deduction) -> Check {
        match step {
            Deduction::Cases(slot) => {
                let rivals = self.slot(slot)?;
                self.try_each(&rivals);
            }
            Deduction::Suppose(triangle @ [a, b, _]) => {
                let rivals = self.slot([a, b])?;
                let is_meant = |&at: &u32| {
                    starting_at(a, self.pairs.triangles[at as usize]) == triangle
                };
                let own = rivals.iter().copied().find(is_meant);
                self.supposed.push((self.counts.gone().len(), own));
                self.counts.remove(rivals.into_iter().filter(|&at| Some(at) != own));
            }
            Deduction::DeadEnd => {
                let (known, own) = self.supposed.pop().ok_or(Fault::NothingSupposed)?;
                require(own.is_none() || self.counts.is_dead_end(), || {
                    Fault::NoContradiction
                })?;
                self.counts.undo(known);
                self.counts.remove(own);
            }
            Deduction::Pentagons => {
                require(self.supposed.is_empty(), || Fault::StillSupposed)?;
                if !self.counts.is_dead_end() {
                    self.pairs.keep_triangles(|at| self.counts.has(at));
                    self.pairs.check_pentagons(self.facts);
                    self.counts = Counts::new(&self.pairs, &self.is_centre);
                }
            }
        }
        Ok(())
    }

    /// The possible triangles at `centre` that cover the directions just left of `other`.
    /// If there is any, the triangulation has exactly one.
    fn slot(&self, [centre, other]: [PointId; 2]) -> Result<Vec<u32>, Fault> {
        self.facts.check_pair([centre, other].into())?;
        require(self.is_centre[centre as usize], || Fault::NotACentre(centre))?;
        let is_rival = |&at: &u32| {
            let triangle = starting_at(centre, self.pairs.triangles[at as usize]);
            self.counts.has(at) && covers(self.facts.points, triangle, other)
        };
        Ok(self.pairs.at_point[centre as usize]
            .iter()
            .copied()
            .filter(is_rival)
            .collect())
    }

    /// Removes what goes whichever of the `rivals` stays.
    fn try_each(&mut self, rivals: &[u32]) {
        if self.counts.is_dead_end() {
            return;
        }
        let always_gone = rivals::always_gone(&mut self.counts, rivals);
        self.counts.remove(always_gone.unwrap_or_else(|| rivals.to_vec()));
    }
}

fn starting_at(corner: PointId, [a, b, c]: Triangle) -> Triangle {
    [[b, c, a], [c, a, b]].into_iter().find(|it| it[0] == corner).unwrap_or([a, b, c])
}

/// Whether the ray from the first corner through `other` lies in the triangle's angle
/// there, its first side included and its second not.
fn covers(points: &PointSet, [centre, from, to]: Triangle, other: PointId) -> bool {
    points.orient(centre, from, other).is_ge() && points.turns_left(centre, other, to)
}
