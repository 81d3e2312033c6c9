//! Keeps a network arc consistent, by counting the partners that each half-edge has left.

use super::network::Network;
use crate::fault::Fault;
use crate::memory;

/// Taking so many triangles at a time lets the memory fetch their partners side by side.
const BATCH: usize = 128;

pub(super) struct Supports {
    of_half_edge: Vec<u32>,
    /// The triangles that meet each demand, and one more if it is not a centre's.
    of_demand: Vec<u32>,
    /// How many demands count nothing.
    stranded: usize,
    /// One bit for each triangle.
    alive: Vec<u64>,
    /// The triangles that went, in that order.
    trail: Vec<u32>,
    /// How many of `trail` no longer count. At a conflict, the rest may wait.
    propagated: usize,
}

impl Supports {
    pub fn new(network: &Network) -> Result<Supports, Fault> {
        memory::expect(Supports::bytes(network), 1)?;
        let mut of_demand: Vec<_> =
            network.is_demanded.iter().map(|&is| u32::from(!is)).collect();
        network
            .demands_met()
            .as_flattened()
            .iter()
            .for_each(|&at| of_demand[at as usize] += 1);
        let mut alive = vec![u64::MAX; network.len() / 64];
        alive.push((1 << (network.len() % 64)) - 1);
        Ok(Supports {
            of_half_edge: network
                .partners
                .starts
                .windows(2)
                .map(|it| it[1] - it[0])
                .collect(),
            stranded: of_demand.iter().filter(|&&count| count == 0).count(),
            of_demand,
            alive,
            trail: Vec::with_capacity(network.len()),
            propagated: 0,
        })
    }

    /// What it takes, and each [`branch`](Self::branch) too.
    pub fn bytes(network: &Network) -> usize {
        size_of::<u32>() * (4 * network.len() + network.is_demanded.len())
            + network.len() / 8
    }

    /// A copy with an empty trail, in the memory of `spare` if there is one. There must be
    /// no conflict.
    pub fn branch(&self, network: &Network, spare: Option<Supports>) -> Supports {
        let mut copy = spare.unwrap_or_else(|| Supports {
            of_half_edge: Vec::new(),
            of_demand: Vec::new(),
            stranded: 0,
            alive: Vec::new(),
            trail: Vec::with_capacity(network.len()),
            propagated: 0,
        });
        copy.of_half_edge.clone_from(&self.of_half_edge);
        copy.of_demand.clone_from(&self.of_demand);
        copy.alive.clone_from(&self.alive);
        copy.trail.clear();
        Supports { stranded: 0, propagated: 0, ..copy }
    }

    #[inline]
    pub fn has(&self, triangle: u32) -> bool {
        self.alive[triangle as usize / 64] >> (triangle % 64) & 1 == 1
    }

    pub fn alive(&self) -> &[u64] {
        &self.alive
    }

    pub fn trail_length(&self) -> usize {
        self.trail.len()
    }

    pub fn has_conflict(&self) -> bool {
        self.stranded > 0
    }

    /// Removes these, and each triangle that then lacks a pair, up to a conflict.
    pub fn remove(
        &mut self,
        network: &Network,
        triangles: impl IntoIterator<Item = u32>,
    ) {
        if self.has_conflict() {
            return;
        }
        triangles.into_iter().for_each(|triangle| self.take_out(triangle));
        let mut halves = Vec::new();
        while self.propagated < self.trail.len() && self.stranded == 0 {
            let batch = &self.trail[self.propagated..];
            let batch = &batch[..batch.len().min(BATCH)];
            self.propagated += batch.len();
            for &triangle in batch {
                for demand in network.demands_met()[triangle as usize] {
                    self.of_demand[demand as usize] -= 1;
                    self.stranded += usize::from(self.of_demand[demand as usize] == 0);
                }
            }
            let mut spans = [(0, 0); BATCH];
            for (span, &triangle) in spans.iter_mut().zip(batch) {
                let range = network.partners.span(3 * triangle, 3);
                *span = (range.start, range.end);
            }
            halves.clear();
            for &(start, end) in &spans[..batch.len()] {
                halves.extend_from_slice(&network.partners.items[start..end]);
            }
            // Those that are left without a partner move to the front, without a branch.
            let mut lone = 0;
            for at in 0..halves.len() {
                let half = halves[at];
                let count = &mut self.of_half_edge[half as usize];
                *count = count.wrapping_sub(1);
                halves[lone] = half;
                lone += usize::from(*count == 0);
            }
            let mut fresh = 0;
            for at in 0..lone {
                let triangle = halves[at] / 3;
                let word = &mut self.alive[triangle as usize / 64];
                halves[fresh] = triangle;
                fresh += (*word >> (triangle % 64) & 1) as usize;
                *word &= !(1 << (triangle % 64));
            }
            self.trail.extend_from_slice(&halves[..fresh]);
        }
    }

    fn take_out(&mut self, triangle: u32) {
        if self.has(triangle) {
            self.alive[triangle as usize / 64] &= !(1 << (triangle % 64));
            self.trail.push(triangle);
        }
    }

    /// Brings back all but the first `known` that went.
    pub fn undo(&mut self, network: &Network, known: usize) {
        while self.propagated > known {
            self.propagated -= 1;
            let triangle = self.trail[self.propagated];
            for &half in network.partners.of(3 * triangle, 3) {
                self.of_half_edge[half as usize] += 1;
            }
            for demand in network.demands_met()[triangle as usize] {
                self.stranded -= usize::from(self.of_demand[demand as usize] == 0);
                self.of_demand[demand as usize] += 1;
            }
        }
        for triangle in self.trail.drain(known..) {
            self.alive[triangle as usize / 64] |= 1 << (triangle % 64);
        }
    }
}
