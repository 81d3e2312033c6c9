//! Which triangles are still possible, by counting the neighbours that each has left.

use melt_geometry::Triangle;

use super::listing::Flank;
use super::pairs::{ByFlank, Pairs};

pub(super) struct Counts {
    triangles: Vec<Triangle>,
    neighbours: ByFlank<Flank>,
    on_flank: Vec<u32>,
    /// A point that is no centre counts one more than it has.
    at_point: Vec<u32>,
    /// How many points count nothing.
    stranded: usize,
    is_gone: Vec<bool>,
    gone: Vec<u32>,
    /// How many of `gone` no longer count. At a dead end, the rest may wait.
    subtracted: usize,
}

impl Counts {
    pub fn new(pairs: &Pairs, is_centre: &[bool]) -> Counts {
        let neighbours = pairs.by_flank(|_, other| other);
        let flanks = 0..pairs.needs_neighbour.len() as Flank;
        let count = |flank| neighbours.of(flank, 1).len() as u32;
        let is_lone =
            |&flank: &Flank| pairs.needs_neighbour[flank as usize] && count(flank) == 0;
        let lone: Vec<_> =
            flanks.clone().filter(is_lone).map(|flank| flank / 3).collect();
        let at_point: Vec<_> = (pairs.at_point.iter().zip(is_centre))
            .map(|(triangles, &is_centre)| triangles.len() as u32 + u32::from(!is_centre))
            .collect();
        let mut counts = Counts {
            triangles: pairs.triangles.clone(),
            on_flank: flanks.map(count).collect(),
            stranded: at_point.iter().filter(|&&count| count == 0).count(),
            is_gone: vec![false; pairs.triangles.len()],
            gone: Vec::new(),
            subtracted: 0,
            neighbours,
            at_point,
        };
        counts.remove(lone);
        counts
    }

    #[inline]
    pub fn has(&self, triangle: u32) -> bool {
        !self.is_gone[triangle as usize]
    }

    /// In the order in which they went.
    pub fn gone(&self) -> &[u32] {
        &self.gone
    }

    pub fn is_dead_end(&self) -> bool {
        self.stranded > 0
    }

    /// Removes these, and each triangle that then lacks a neighbour, up to a dead end.
    pub fn remove(&mut self, triangles: impl IntoIterator<Item = u32>) {
        if self.is_dead_end() {
            return;
        }
        let Counts { is_gone, gone, .. } = self;
        let mut is_new =
            |triangle: u32| !std::mem::replace(&mut is_gone[triangle as usize], true);
        gone.extend(triangles.into_iter().filter(|&triangle| is_new(triangle)));
        while let (Some(&triangle), 0) = (gone.get(self.subtracted), self.stranded) {
            self.subtracted += 1;
            for &flank in self.neighbours.of(3 * triangle, 3) {
                self.on_flank[flank as usize] -= 1;
                if self.on_flank[flank as usize] == 0 && is_new(flank / 3) {
                    gone.push(flank / 3);
                }
            }
            for corner in self.triangles[triangle as usize] {
                self.at_point[corner as usize] -= 1;
                self.stranded += usize::from(self.at_point[corner as usize] == 0);
            }
        }
    }

    /// Brings back all but the first `known` that went.
    pub fn undo(&mut self, known: usize) {
        while self.subtracted > known {
            self.subtracted -= 1;
            let triangle = self.gone[self.subtracted];
            for &flank in self.neighbours.of(3 * triangle, 3) {
                self.on_flank[flank as usize] += 1;
            }
            for corner in self.triangles[triangle as usize] {
                self.stranded -= usize::from(self.at_point[corner as usize] == 0);
                self.at_point[corner as usize] += 1;
            }
        }
        self.gone
            .drain(known..)
            .for_each(|triangle| self.is_gone[triangle as usize] = false);
    }
}
