//! Finds which of the possible triangles at the centres can be neighbours.

use std::collections::VecDeque;

use melt_geometry::{Edge, PointId, Triangle};
use rayon::prelude::*;

use super::pairs::Pairs;
use super::{candidates, waste};
use crate::facts::Facts;
use crate::fault::{Fault, require};

/// The format's limit, which keeps a certificate from taking all memory.
const MOST_PAIRS: usize = 64_000_000;

/// One side of one triangle: three times its number, plus that of its first corner.
pub(super) type Flank = u32;

pub(super) struct Listing<'a> {
    facts: &'a Facts<'a>,
    is_centre: &'a [bool],
    triangles: Vec<Triangle>,
    is_possible: Vec<bool>,
    /// The flanks that need a neighbour, edge by edge. Within an edge, those that run
    /// from its larger end come first.
    flanks: Vec<Flank>,
    /// For each such edge, where its two groups start and end.
    edges: Vec<[u32; 3]>,
    edge_of: Vec<Option<u32>>,
}

impl<'a> Listing<'a> {
    pub fn new(facts: &'a Facts, is_centre: &'a [bool]) -> Result<Listing<'a>, Fault> {
        let triangles = candidates::list(facts, is_centre)?;
        let key = |flank| {
            let [a, b, _] = corners(&triangles, flank);
            let edge = Edge::new(a, b);
            let is_known = is_centre[a as usize] || is_centre[b as usize];
            (is_known && !facts.hull.has(edge)).then_some((edge, a < b, flank))
        };
        let all = 0..3 * triangles.len() as Flank;
        let mut keys: Vec<_> = all.into_par_iter().filter_map(key).collect();
        keys.par_sort_unstable_by_key(|&(edge, rises, _)| (edge, rises));
        let mut edges = Vec::new();
        let mut edge_of = vec![None; 3 * triangles.len()];
        let mut start = 0;
        for group in keys.chunk_by(|one, other| one.0 == other.0) {
            let number = Some(edges.len() as u32);
            group.iter().for_each(|&(_, _, flank)| edge_of[flank as usize] = number);
            let middle = start + group.partition_point(|&(_, rises, _)| !rises) as u32;
            edges.push([start, middle, start + group.len() as u32]);
            start += group.len() as u32;
        }
        let flanks = keys.into_iter().map(|(_, _, flank)| flank).collect();
        let is_possible = vec![true; triangles.len()];
        Ok(Listing { facts, is_centre, triangles, is_possible, flanks, edges, edge_of })
    }

    /// Removes each triangle that can have no neighbour on a side that needs one.
    pub fn remove_lone_triangles(&mut self) {
        let mut queue: VecDeque<_> = (0..self.edges.len()).collect();
        let mut is_queued = vec![true; self.edges.len()];
        let mut groups = [Vec::new(), Vec::new()];
        while let Some(edge) = queue.pop_front() {
            self.gather(edge, &mut groups);
            let [falling, rising] = &groups;
            for (own, opposite) in [(falling, rising), (rising, falling)] {
                for &(flank, ends) in own {
                    if opposite.iter().any(|&(_, [.., d])| self.can_adjoin(ends, d)) {
                        continue;
                    }
                    let triangle = flank as usize / 3;
                    self.is_possible[triangle] = false;
                    for &other in self.edge_of[3 * triangle..][..3].iter().flatten() {
                        if !std::mem::replace(&mut is_queued[other as usize], true) {
                            queue.push_back(other as usize);
                        }
                    }
                }
            }
            is_queued[edge] = false;
        }
    }

    pub fn strands_a_centre(&self) -> bool {
        let mut is_stranded = self.is_centre.to_vec();
        let possible = self.triangles.iter().zip(&self.is_possible).filter(|it| *it.1);
        for &corner in possible.flat_map(|(triangle, _)| triangle) {
            is_stranded[corner as usize] = false;
        }
        is_stranded.contains(&true)
    }

    pub fn into_pairs(self) -> Result<Pairs, Fault> {
        let mut pairs = Vec::new();
        let mut groups = [Vec::new(), Vec::new()];
        for edge in 0..self.edges.len() {
            self.gather(edge, &mut groups);
            for &(flank, ends) in &groups[0] {
                let others =
                    groups[1].iter().filter(|&&(_, [.., d])| self.can_adjoin(ends, d));
                pairs.extend(others.map(|&(other, _)| [flank, other]));
                require(pairs.len() <= MOST_PAIRS, || {
                    Fault::TooMany(MOST_PAIRS, "pairs")
                })?;
            }
        }
        let needs_neighbour = self.edge_of.iter().map(Option::is_some).collect();
        let at_point = vec![Vec::new(); self.is_centre.len()];
        let mut pairs =
            Pairs { triangles: self.triangles, needs_neighbour, pairs, at_point };
        pairs.keep_triangles(|at| self.is_possible[at as usize]);
        Ok(pairs)
    }

    /// The possible triangles on both sides of an edge, each starting with that edge.
    fn gather(&self, edge: usize, groups: &mut [Vec<(Flank, Triangle)>; 2]) {
        for (group, range) in groups.iter_mut().zip(self.edges[edge].windows(2)) {
            let flanks = self.flanks[range[0] as usize..range[1] as usize].iter();
            let possible = flanks.filter(|&&flank| self.is_possible[flank as usize / 3]);
            group.clear();
            group.extend(possible.map(|&flank| (flank, corners(&self.triangles, flank))));
        }
    }

    fn can_adjoin(&self, [a, b, c]: Triangle, opposite: PointId) -> bool {
        !waste::in_quadrilateral(self.facts, [a, opposite, b, c])
    }
}

/// The corners of a flank's triangle, starting with the ends of the flank.
pub(super) fn corners(triangles: &[Triangle], flank: Flank) -> Triangle {
    [0, 1, 2].map(|step| triangles[flank as usize / 3][(flank as usize + step) % 3])
}
