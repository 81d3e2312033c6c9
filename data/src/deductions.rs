//! What probing has found, in a form that other tests can go on from.

use melt_geometry::Triangle;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::certificate::{Deduction, outermost};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Deductions {
    /// Each by its [name](Deductions::name). Those that go with them are not listed.
    pub ruled_out: Vec<Triangle>,
    /// The proof of that.
    pub steps: Vec<Deduction>,
    /// One for each centre.
    pub visits: Vec<Option<Visit>>,
}

/// What was left after a centre had last been probed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Visit(
    /// The candidates in the centre's slot.
    pub u32,
    /// All candidates.
    pub u32,
);

impl Visit {
    /// Of two visits to a centre, the later one has left fewer candidates.
    pub fn keep_latest(visits: &mut Vec<Option<Visit>>, others: &[Option<Visit>]) {
        visits.resize(visits.len().max(others.len()), None);
        for (old, &new) in visits.iter_mut().zip(others) {
            *old = old
                .iter()
                .copied()
                .chain(new)
                .min_by_key(|&Visit(_, candidates)| candidates);
        }
    }
}

impl Deductions {
    /// The same for all three ways to write a triangle.
    pub fn name(mut triangle: Triangle) -> Triangle {
        triangle.sort_unstable();
        triangle
    }

    /// Adds steps that go on from these.
    pub fn append(&mut self, addition: &Deductions) {
        let is_repeated = [self.steps.last(), addition.steps.first()]
            == [Some(&Deduction::PENTAGONS); 2];
        self.steps.extend_from_slice(&addition.steps[usize::from(is_repeated)..]);
        self.ruled_out.extend_from_slice(&addition.ruled_out);
        Visit::keep_latest(&mut self.visits, &addition.visits);
    }

    /// A step removes at least as much when more has gone before it. So two proofs join
    /// into one by following each other, with their common start only once.
    pub fn merge(&mut self, news: &Deductions) {
        let mut known: FxHashSet<_> = self.ruled_out.iter().copied().collect();
        let before = self.ruled_out.len();
        self.ruled_out.extend(news.ruled_out.iter().filter(|&&it| known.insert(it)));
        if self.ruled_out.len() > before {
            let shared = common_start(&self.steps, &news.steps);
            self.steps.extend_from_slice(&news.steps[shared..]);
        }
        Visit::keep_latest(&mut self.visits, &news.visits);
    }
}

/// How many steps `news` shares with `old`, up to a place with no assumption open.
fn common_start(old: &[Deduction], news: &[Deduction]) -> usize {
    let equal = old.iter().zip(news).take_while(|(one, other)| one == other).count();
    let places = outermost(news).map(|(place, _)| place).chain([news.len()]);
    places.take_while(|&place| place <= equal).last().unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn deductions(steps: &[Deduction], ruled_out: &[u32]) -> Deductions {
        let ruled_out = ruled_out.iter().map(|&last| [0, 1, last]).collect();
        Deductions { ruled_out, steps: steps.to_vec(), visits: Vec::new() }
    }

    #[test]
    fn proofs_join_outside_their_assumptions_and_only_once() {
        let [first, one, other] = [1, 2, 3].map(|end| Deduction::Probe([0, end]));
        let assume = Deduction::Assume([0, 1, 2]);
        let end = Deduction::CONFLICT;
        let mut joined = deductions(&[first, assume, one, end], &[7, 8]);
        for _ in 0..2 {
            joined.merge(&deductions(&[first, assume, other, end], &[7, 9]));
        }
        let both = [first, assume, one, end, assume, other, end];
        assert_eq!(joined, deductions(&both, &[7, 8, 9]));
    }
}
