//! Keeps a network arc consistent, by counting the partners that each half-edge has left.

use super::network::Network;
use crate::fault::Fault;
use crate::memory;

pub(super) struct Supports {
    of_half_edge: Vec<u32>,
    /// A point that is no centre counts one more than it has.
    at_point: Vec<u32>,
    /// How many points count nothing.
    stranded: usize,
    /// One bit for each triangle.
    alive: Vec<u64>,
    /// The triangles that went, in that order.
    trail: Vec<u32>,
    /// How many of `trail` no longer count. At a conflict, the rest may wait.
    propagated: usize,
}

impl Supports {
    pub fn new(network: &Network, is_centre: &[bool]) -> Result<Supports, Fault> {
        memory::expect(Supports::bytes(network, is_centre.len()), 1)?;
        let count = |(point, &is_centre): (u32, &bool)| {
            network.at_point(point).len() as u32 + u32::from(!is_centre)
        };
        let at_point: Vec<_> = (0..).zip(is_centre).map(count).collect();
        let mut alive = vec![u64::MAX; network.len() / 64];
        alive.push((1 << (network.len() % 64)) - 1);
        Ok(Supports {
            of_half_edge: network
                .partners
                .starts
                .windows(2)
                .map(|it| it[1] - it[0])
                .collect(),
            stranded: at_point.iter().filter(|&&count| count == 0).count(),
            at_point,
            alive,
            trail: Vec::with_capacity(network.len()),
            propagated: 0,
        })
    }

    fn bytes(network: &Network, rows: usize) -> usize {
        size_of::<u32>() * (4 * network.len() + rows) + network.len() / 8
    }

    /// What a [`branch`](Self::branch) takes.
    pub fn branch_bytes(&self, network: &Network) -> usize {
        Supports::bytes(network, self.at_point.len())
    }

    /// A copy with an empty trail, in the memory of `spare` if there is one. There must be
    /// no conflict.
    pub fn branch(&self, network: &Network, spare: Option<Supports>) -> Supports {
        let mut copy = spare.unwrap_or_else(|| Supports {
            of_half_edge: Vec::new(),
            at_point: Vec::new(),
            stranded: 0,
            alive: Vec::new(),
            trail: Vec::with_capacity(network.len()),
            propagated: 0,
        });
        copy.of_half_edge.clone_from(&self.of_half_edge);
        copy.at_point.clone_from(&self.at_point);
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
        let Supports { alive, trail, .. } = self;
        let (alive, counts) = (&mut alive[..], &mut self.of_half_edge[..]);
        let mut is_new = |triangle: u32| {
            let (word, bit) = (&mut alive[triangle as usize / 64], 1 << (triangle % 64));
            std::mem::replace(word, *word & !bit) & bit != 0
        };
        trail.extend(triangles.into_iter().filter(|&triangle| is_new(triangle)));
        let mut wave_end = self.propagated;
        while self.propagated < trail.len() && self.stranded == 0 {
            // In the order of their numbers, triangles touch nearby memory.
            if self.propagated == wave_end {
                trail[wave_end..].sort_unstable();
                wave_end = trail.len();
            }
            let triangle = trail[self.propagated];
            self.propagated += 1;
            for &half in network.partners.of(3 * triangle, 3) {
                counts[half as usize] -= 1;
                if counts[half as usize] == 0 && is_new(half / 3) {
                    trail.push(half / 3);
                }
            }
            for corner in network.corners(triangle) {
                self.at_point[corner as usize] -= 1;
                self.stranded += usize::from(self.at_point[corner as usize] == 0);
            }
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
            for corner in network.corners(triangle) {
                self.stranded -= usize::from(self.at_point[corner as usize] == 0);
                self.at_point[corner as usize] += 1;
            }
        }
        for triangle in self.trail.drain(known..) {
            self.alive[triangle as usize / 64] |= 1 << (triangle % 64);
        }
    }
}
