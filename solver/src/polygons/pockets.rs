//! Refutes a threshold by corners that need far diagonals.
//!
//! A corner is a *pocket* if no piece within some reach of it cuts it off. Then one of its
//! diagonals ends beyond that reach, at an *escape*. Two diagonals of a polygon cross if their
//! ends alternate, and a few pockets often have no escapes that keep clear of each other.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use melt_data::Work;
use melt_geometry::Edge;
use rustc_hash::FxHashSet;

use super::decision::{Decision, ear};
use super::listing;
use crate::effort::{Effort, Step};

pub(super) struct Pockets<'a> {
    decision: &'a Decision<'a>,
    /// By their places.
    found: BTreeMap<usize, Pocket>,
    /// The corners to examine next. It starts low, since a later core may yet be filled.
    allowance: usize,
}

struct Pocket {
    reach: usize,
    /// How many places each lies ahead, rising.
    escapes: Vec<usize>,
}

impl<'a> Pockets<'a> {
    pub fn new(decision: &'a Decision) -> Pockets<'a> {
        let allowance = decision.parameters.polygon_first_pockets;
        Pockets { decision, found: BTreeMap::new(), allowance }
    }

    /// Examines some of the `places`. Once that refutes the threshold, returns the places and
    /// reaches of all its pockets.
    pub fn refute_among(
        &mut self,
        places: &[usize],
        reach: usize,
        effort: &Effort,
    ) -> Option<Vec<[u32; 2]>> {
        let bytes = size_of::<usize>() * self.decision.corners.len();
        let most = effort.room_for(bytes, self.decision.parameters.polygon_most_pockets);
        let mut fresh = self.ranked(places);
        fresh.retain(|it| !self.found.contains_key(it));
        fresh.truncate(self.allowance.min(most.saturating_sub(self.found.len())));
        self.allowance = self.allowance.saturating_mul(2);
        let mut rest = &fresh[..];
        while let Some(batch) = rest.split_off(..rest.len().min(1 + self.found.len() / 4))
            && !batch.is_empty()
        {
            for &place in batch.iter().take_while(|_| !effort.should_stop()) {
                self.found
                    .extend(self.examine(place, reach, effort).map(|it| (place, it)));
            }
            if self.must_cross() {
                let pockets = self.found.iter().map(|(&at, it)| [at, it.reach]);
                return Some(pockets.map(|it| it.map(|it| it as u32)).collect());
            }
        }
        None
    }

    /// The sharpest corners have the fewest escapes. On a smooth wall they all lie together, so
    /// they take turns with a sample that is spread evenly.
    fn ranked(&self, places: &[usize]) -> Vec<usize> {
        let Decision { points, corners, .. } = self.decision;
        let angle = |&at: &usize| {
            let [u, v] =
                [at + 1, at - 1].map(|it| points.offset(corners[at], corners[it]));
            let turn = libm::atan2(u[0] * v[1] - u[1] * v[0], u[0] * v[0] + u[1] * v[1]);
            turn.rem_euclid(TAU).to_bits()
        };
        let mut sharpest = places.to_vec();
        sharpest.sort_by_cached_key(angle);
        let mut spread = Vec::from_iter(0..places.len());
        spread.sort_unstable_by_key(|at| at.reverse_bits());
        Step::SCAN.spend(places.len());
        let mut seen = FxHashSet::default();
        let turns =
            sharpest.into_iter().zip(spread).flat_map(|(it, at)| [it, places[at]]);
        turns.filter(|&it| seen.insert(it)).collect()
    }

    /// The corner at `place` as a pocket, with the largest reach up to `most` that is quick to
    /// check.
    fn examine(&self, place: usize, most: usize, effort: &Effort) -> Option<Pocket> {
        let (points, count) = (self.decision.points, self.decision.corners.len());
        let corner = |ahead: usize| self.decision.corners[(place + ahead) % count];
        let is_long = self.decision.is_long();
        let visible = points.visible_from(corner(0));
        let mut is_visible = vec![false; points.rows()];
        visible.iter().for_each(|&id| is_visible[id as usize] = true);
        Step::NEIGHBOUR.spend(visible.len());
        Step::PIECE.spend(count);
        let seen =
            Vec::from_iter((1..count).filter(|&it| is_visible[corner(it) as usize]));

        let mut reach = most;
        loop {
            // The triangle that cuts it off has two corners that it sees.
            let ahead = seen.iter().copied().rfind(|&it| it <= reach)?;
            let behind = seen.iter().map(|&it| count - it).find(|&it| it <= reach)?;
            let near = Vec::from_iter((count - behind..=count + ahead).map(corner));
            let closes = |start: usize, end: usize| is_long(near[start], near[end]);
            let effort = effort
                .within(Work::from_units(self.decision.parameters.polygon_pocket_work));
            let table =
                listing::table(points, &near, closes, self.decision.forbidden, &effort);
            if (0..behind).any(|it| table.ends(it).next_back() > Some(behind)) {
                return None;
            }
            if table.is_complete {
                break;
            }
            reach = ahead.max(behind) / 2;
        }
        // Either side of a diagonal has an ear.
        let is_ear = |&tip: &usize| {
            let diagonal = ear(points, &self.decision.corners, place + tip - 1);
            diagonal.map(Edge::ends).is_some_and(|[a, b]| is_long(a, b))
        };
        let first = (1..count).find(is_ear).unwrap_or(count);
        let last = (1..count).rfind(is_ear).unwrap_or(0);
        Step::PIECE.spend(4 * (first + count - last));
        let far = first.max(reach) + 1..last.min(count - reach);
        let is_escape = |it: &usize| far.contains(it) && is_long(corner(0), corner(*it));
        Some(Pocket { reach, escapes: seen.into_iter().filter(is_escape).collect() })
    }

    /// Whether some pocket loses all its escapes, by bounds consistency.
    fn must_cross(&self) -> bool {
        let count = self.decision.corners.len();
        let mut left =
            Vec::from_iter(self.found.iter().map(|(&at, it)| (at, &it.escapes[..])));
        let total =
            |left: &[(usize, &[usize])]| left.iter().map(|it| it.1.len()).sum::<usize>();
        loop {
            let before = total(&left);
            Step::PIECE.spend(4 * left.len().pow(2));
            for blocker in 0..left.len() {
                let (at, escapes) = left[blocker];
                let Some((first, last)) = escapes.first().zip(escapes.last()) else {
                    return true;
                };
                for (own, escapes) in left.iter_mut().filter(|it| it.0 != at) {
                    // A diagonal that passes the blocker must pass one of its escapes too.
                    let ahead = (at + count - *own) % count;
                    let [low, high] = match ahead + last < count {
                        true => [ahead, ahead + first],
                        false if ahead + first > count => [ahead + last - count, ahead],
                        false => continue,
                    };
                    let is_blocked = |&it: &usize| low < it && it < high;
                    if escapes.first().is_some_and(is_blocked) {
                        *escapes = &escapes[escapes.partition_point(|&it| it < high)..];
                    }
                    if escapes.last().is_some_and(is_blocked) {
                        *escapes = &escapes[..escapes.partition_point(|&it| it <= low)];
                    }
                }
            }
            if total(&left) == before {
                return false;
            }
        }
    }
}
