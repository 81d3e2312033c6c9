//! What the search on a jigsaw has found, in a form that other searches can go on from.

use melt_geometry::Triangle;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::certificate::{Deduction, outermost};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Findings {
    /// Each by its [name](Findings::name). Those that go with them are not listed.
    pub ruled_out: Vec<Triangle>,
    /// The proof of that.
    pub steps: Vec<Deduction>,
    /// One for each centre.
    pub visits: Vec<Option<Visit>>,
}

/// What was left after the cases at a centre had last been gone through.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Visit(
    /// The pieces in the centre's slot.
    pub u32,
    /// All pieces.
    pub u32,
);

impl Visit {
    /// Of two visits to a centre, the later one has left fewer pieces.
    pub fn keep_latest(visits: &mut Vec<Option<Visit>>, others: &[Option<Visit>]) {
        visits.resize(visits.len().max(others.len()), None);
        for (old, &new) in visits.iter_mut().zip(others) {
            *old = old.iter().copied().chain(new).min_by_key(|&Visit(_, pieces)| pieces);
        }
    }
}

impl Findings {
    /// The same for all three ways to write a triangle.
    pub fn name(mut triangle: Triangle) -> Triangle {
        triangle.sort_unstable();
        triangle
    }

    /// A step removes at least as much when more has gone before it. So two proofs join
    /// into one by following each other, with their common start only once.
    pub fn merge(&mut self, news: &Findings) {
        let mut known: FxHashSet<_> = self.ruled_out.iter().copied().collect();
        let before = self.ruled_out.len();
        self.ruled_out.extend(news.ruled_out.iter().filter(|&&it| known.insert(it)));
        if self.ruled_out.len() > before {
            let shared = common_start(&self.steps, &news.steps);
            self.steps.extend_from_slice(&news.steps[shared..]);
        }
        Visit::keep_latest(&mut self.visits, &news.visits);
    }

    /// Adds findings whose steps go on from these, without repeating them.
    pub fn append(&mut self, later: &Findings) {
        self.ruled_out.extend_from_slice(&later.ruled_out);
        self.steps.extend_from_slice(&later.steps);
        Visit::keep_latest(&mut self.visits, &later.visits);
    }
}

/// How many steps `news` shares with `old`, up to a place with no supposition open.
fn common_start(old: &[Deduction], news: &[Deduction]) -> usize {
    let equal = old.iter().zip(news).take_while(|(one, other)| one == other).count();
    let places = outermost(news).map(|(place, _)| place).chain([news.len()]);
    places.take_while(|&place| place <= equal).last().unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn findings(steps: &[Deduction], ruled_out: &[u32]) -> Findings {
        let ruled_out = ruled_out.iter().map(|&last| [0, 1, last]).collect();
        Findings { ruled_out, steps: steps.to_vec(), visits: Vec::new() }
    }

    #[test]
    fn proofs_join_outside_their_suppositions_and_only_once() {
        let [first, one, other] = [1, 2, 3].map(|end| Deduction::Cases([0, end]));
        let suppose = Deduction::Suppose([0, 1, 2]);
        let end = Deduction::DEAD_END;
        let mut joined = findings(&[first, suppose, one, end], &[7, 8]);
        for _ in 0..2 {
            joined.merge(&findings(&[first, suppose, other, end], &[7, 9]));
        }
        let both = [first, suppose, one, end, suppose, other, end];
        assert_eq!(joined, findings(&both, &[7, 8, 9]));
    }
}
