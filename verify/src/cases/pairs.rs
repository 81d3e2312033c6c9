//! The possible triangles, and the pairs of them that can be neighbours.

use std::collections::VecDeque;

use melt_geometry::{PointId, Triangle};

use super::listing::{Flank, corners};
use super::waste;
use crate::facts::Facts;

pub(super) struct Pairs {
    pub triangles: Vec<Triangle>,
    /// For each flank. The others lie on the hull or have no centre for an end.
    pub needs_neighbour: Vec<bool>,
    pub pairs: Vec<[Flank; 2]>,
    pub at_point: Vec<Vec<u32>>,
}

/// For each flank, one item for each pair that it is in.
pub(super) struct ByFlank<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> ByFlank<T> {
    /// Those of some consecutive flanks.
    #[inline]
    pub fn of(&self, first: Flank, count: u32) -> &[T] {
        let start = |flank: Flank| self.starts[flank as usize] as usize;
        &self.items[start(first)..start(first + count)]
    }
}

impl Pairs {
    /// Numbers the triangles anew, without the others and their pairs.
    pub fn keep_triangles(&mut self, is_kept: impl Fn(u32) -> bool) {
        let mut numbers = Vec::with_capacity(self.triangles.len());
        let mut kept = 0;
        self.at_point.iter_mut().for_each(Vec::clear);
        for old in 0..self.triangles.len() {
            numbers.push(is_kept(old as u32).then_some(kept as u32));
            if is_kept(old as u32) {
                self.triangles[kept] = self.triangles[old];
                self.needs_neighbour.copy_within(3 * old..3 * old + 3, 3 * kept);
                for corner in self.triangles[kept] {
                    self.at_point[corner as usize].push(kept as u32);
                }
                kept += 1;
            }
        }
        self.triangles.truncate(kept);
        self.needs_neighbour.truncate(3 * kept);
        let renumber = |flank: Flank| Some(3 * numbers[flank as usize / 3]? + flank % 3);
        let both = |&[one, other]: &[Flank; 2]| Some([renumber(one)?, renumber(other)?]);
        self.pairs = self.pairs.iter().filter_map(both).collect();
    }

    /// `item` is given the number of the pair, and its other flank.
    pub fn by_flank<T: Clone + Default>(
        &self,
        item: impl Fn(u32, Flank) -> T,
    ) -> ByFlank<T> {
        let mut starts = vec![0; self.needs_neighbour.len() + 1];
        self.pairs.iter().flatten().for_each(|&flank| starts[flank as usize] += 1);
        for at in 1..starts.len() {
            starts[at] += starts[at - 1];
        }
        let mut items = vec![T::default(); 2 * self.pairs.len()];
        for (pair, &[one, other]) in (0..).zip(&self.pairs) {
            for (own, opposite) in [(one, other), (other, one)] {
                starts[own as usize] -= 1;
                items[starts[own as usize] as usize] = item(pair, opposite);
            }
        }
        ByFlank { starts, items }
    }

    /// Removes each pair that makes a wasteful pentagon with all pairs on another side of
    /// one of its triangles, until there is no such pair.
    pub fn check_pentagons(&mut self, facts: &Facts) {
        let beside =
            self.by_flank(|pair, other| (pair, corners(&self.triangles, other)[2]));
        let mut is_kept = vec![true; self.pairs.len()];
        let mut queue: VecDeque<_> = (0..self.triangles.len() as u32).collect();
        let mut is_queued = vec![true; self.triangles.len()];
        let mut kept: [Vec<(u32, PointId)>; 2] = Default::default();
        while let Some(triangle) = queue.pop_front() {
            is_queued[triangle as usize] = false;
            for flanks in
                [[0, 1], [1, 2], [2, 0]].map(|it| it.map(|at| 3 * triangle + at))
            {
                for (list, flank) in kept.iter_mut().zip(flanks) {
                    list.clear();
                    list.extend(
                        beside.of(flank, 1).iter().filter(|it| is_kept[it.0 as usize]),
                    );
                }
                if !flanks.iter().all(|&flank| self.needs_neighbour[flank as usize]) {
                    continue;
                }
                let [a, b, c] = corners(&self.triangles, flanks[0]);
                let wastes = |d, e| waste::in_pentagon(facts, [a, d, b, e, c]);
                let [before, after] = &kept;
                let lost_before = before
                    .iter()
                    .filter(|it| after.iter().all(|&(_, e)| wastes(it.1, e)));
                let lost_after = after
                    .iter()
                    .filter(|it| before.iter().all(|&(_, d)| wastes(d, it.1)));
                for &(pair, _) in lost_before.chain(lost_after) {
                    is_kept[pair as usize] = false;
                    for touched in self.pairs[pair as usize].map(|flank| flank / 3) {
                        if !std::mem::replace(&mut is_queued[touched as usize], true) {
                            queue.push_back(touched);
                        }
                    }
                }
            }
        }
        let mut is_kept = is_kept.into_iter();
        self.pairs.retain(|_| is_kept.next() == Some(true));
    }
}
