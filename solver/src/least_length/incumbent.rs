//! The best solution of a complex so far.

use rustc_hash::FxHashMap;

use super::complex::{Complex, Half};
use super::components::Components;
use super::prices::total;
use crate::effort::Step;

impl Complex {
    pub fn cost(&self) -> i64 {
        total(self.chosen.iter().map(|&at| self.price(at)))
    }

    /// Takes the `proposed` triangles, at most one for each slot, wherever they fit and are
    /// cheaper. The places where they differ from the chosen ones are independent.
    pub fn improve(&mut self, proposed: impl IntoIterator<Item = usize>) {
        let mut changes: Vec<_> =
            proposed.into_iter().map(|at| (self.slot(at), at)).collect();
        changes.retain(|&(slot, at)| self.chosen[slot] != at);
        let signed = |&(slot, at): &(usize, usize)| [(at, 1), (self.chosen[slot], -1)];
        let mut places = Components::new(self.prices.len());
        for change in &changes {
            places.join(signed(change).into_iter().flat_map(|it| self.triangles[it.0]));
        }
        for (half, _) in self.counts(changes.iter().flat_map(signed)) {
            places.join([half, half ^ 1]);
        }
        let mut place = |at: usize| places.root(self.triangles[at][0]);
        let mut keyed: Vec<_> = changes.iter().map(|&it| (place(it.1), it)).collect();
        keyed.sort_unstable();
        let by_place = keyed.chunk_by(|one, other| one.0 == other.0);
        let cheaper = by_place.filter(|place| {
            self.growth(place.iter().flat_map(|it| signed(&it.1)))
                .is_some_and(|it| it < 0)
        });
        for &(_, (slot, at)) in Vec::from_iter(cheaper.flatten()) {
            self.chosen[slot] = at;
        }
    }

    /// What so many more of each triangle cost, if that leaves each open edge with as many
    /// on its left as on its right.
    fn growth(&self, more: impl Iterator<Item = (usize, i64)> + Clone) -> Option<i64> {
        let counts = self.counts(more.clone());
        let fits =
            counts.iter().all(|(half, count)| counts.get(&(half ^ 1)) == Some(count));
        fits.then(|| total(more.map(|(at, count)| count * self.price(at))))
    }

    /// How many more triangles each open half-edge has then, unless that is 0.
    fn counts(&self, more: impl Iterator<Item = (usize, i64)>) -> FxHashMap<Half, i64> {
        let mut counts = FxHashMap::default();
        for (at, count) in more {
            self.open_sides(at)
                .for_each(|half| *counts.entry(half).or_insert(0) += count);
        }
        Step::LINK.spend(counts.len());
        counts.retain(|_, count| *count != 0);
        counts
    }
}
