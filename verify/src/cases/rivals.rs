//! What goes whichever triangle of a slot stays.
//!
//! Each case removes all rivals but one, and the order of removals does not matter. So
//! the cases of one half share the removal of the other half, and so on down.

use super::counts::Counts;

/// `None` if every case has a dead end. `counts` must have none, and ends as it began.
pub(super) fn always_gone(counts: &mut Counts, rivals: &[u32]) -> Option<Vec<u32>> {
    let mut cases = Cases { known: counts.gone().len(), counts, always_gone: None };
    cases.go_through(rivals);
    cases.always_gone
}

struct Cases<'a> {
    counts: &'a mut Counts,
    /// How many triangles were gone before any case.
    known: usize,
    always_gone: Option<Vec<u32>>,
}

impl Cases<'_> {
    /// All other rivals have been removed.
    fn go_through(&mut self, rivals: &[u32]) {
        if self.counts.is_dead_end() {
            return;
        }
        if rivals.len() <= 1 {
            let first = || self.counts.gone()[self.known..].to_vec();
            let always_gone = self.always_gone.get_or_insert_with(first);
            return always_gone.retain(|&triangle| !self.counts.has(triangle));
        }
        let before = self.counts.gone().len();
        let (first, second) = rivals.split_at(rivals.len() / 2);
        for (kept, others) in [(first, second), (second, first)] {
            self.counts.remove(others.iter().copied());
            self.go_through(kept);
            self.counts.undo(before);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use melt_geometry::{Edge, PointSet};

    use super::*;
    use crate::cases::listing::Listing;
    use crate::facts::Facts;
    use crate::hull::Hull;

    /// What goes in each case without a dead end, taken one by one as the format says.
    fn one_by_one(counts: &mut Counts, rivals: &[u32]) -> Vec<BTreeSet<u32>> {
        let known = counts.gone().len();
        let case = |own: &u32| {
            counts.remove(rivals.iter().copied().filter(|other| other != own));
            let gone = counts.gone()[known..].iter().copied().collect();
            let gone = (!counts.is_dead_end()).then_some(gone);
            counts.undo(known);
            gone
        };
        rivals.iter().filter_map(case).collect()
    }

    #[test]
    fn halving_finds_what_the_single_cases_do() {
        let [mut hopeless, mut mixed, mut found] = [0; 3];
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let side = [6, 1000][seed as usize % 2];
            let row = |_| [(); 2].map(|()| f64::from(random.u32(..side)));
            let mut rows: Vec<_> = (0..24).map(row).collect();
            let far = 3.0 * f64::from(side);
            rows.extend([[-far, -far], [far, -far], [0.0, far]]);
            let points = PointSet::from_f64(&rows).unwrap();
            let (ids, hull) = (points.ids(), Hull::new(&points));
            let bound = points.shortest(ids[1..].iter().map(|&id| Edge::new(ids[0], id)));
            let facts = Facts::new(&points, &hull, bound.unwrap());
            let is_centre: Vec<_> =
                (0..rows.len() as u32).map(|it| ids.contains(&it)).collect();
            let pairs = Listing::new(&facts, &is_centre).unwrap().into_pairs().unwrap();
            let mut counts = Counts::new(&pairs, &is_centre);
            if counts.is_dead_end() {
                continue;
            }
            let before = counts.gone().to_vec();
            for &id in ids {
                let mut rivals = pairs.at_point[id as usize].clone();
                let share = 2.0 * random.f64();
                rivals.retain(|&it| counts.has(it) && random.f64() < share);
                if rivals.is_empty() {
                    continue;
                }
                let cases = one_by_one(&mut counts, &rivals);
                hopeless += usize::from(cases.is_empty());
                mixed += usize::from((1..rivals.len()).contains(&cases.len()));
                let expected = cases.into_iter().reduce(|one, other| &one & &other);
                found += expected.as_ref().map_or(0, BTreeSet::len);
                let halved = always_gone(&mut counts, &rivals);
                assert_eq!(halved.map(BTreeSet::from_iter), expected, "seed {seed}");
                assert_eq!(counts.gone(), before);
            }
        }
        assert!(hopeless.min(mixed).min(found) > 20, "{hopeless} {mixed} {found}");
    }
}
