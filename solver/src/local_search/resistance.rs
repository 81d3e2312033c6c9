//! How hard each short edge has been to get rid of.

use melt_geometry::Edge;
use rustc_hash::FxHashMap;

use crate::parameters::Parameters;

const SHORTEST_PERIOD: usize = 300;

/// Weights fade from period to period, so that old trouble is forgotten.
pub(super) struct Resistance {
    edges: FxHashMap<Edge, Entry>,
    period: i32,
    moves_in_period: usize,
    fading: f32,
    moves_per_edge: usize,
}

#[derive(Clone, Copy, Default)]
struct Entry {
    failures: u32,
    /// The failures, faded up to `period`.
    weight: f32,
    period: i32,
}

impl Resistance {
    pub fn new(parameters: &Parameters) -> Resistance {
        Resistance {
            edges: FxHashMap::default(),
            period: 0,
            moves_in_period: 0,
            fading: parameters.weight_fading,
            moves_per_edge: parameters.weight_period,
        }
    }

    /// How many moves `edge` has survived.
    pub fn failures(&self, edge: Edge) -> u32 {
        self.edges.get(&edge).map_or(0, |entry| entry.failures)
    }

    /// The same, with older ones counting less.
    pub fn weight(&self, edge: Edge) -> f32 {
        self.edges.get(&edge).map_or(0.0, |entry| {
            entry.weight * self.fading.powi(self.period - entry.period)
        })
    }

    pub fn note_failure(&mut self, edge: Edge) {
        let entry = Entry {
            failures: self.failures(edge).saturating_add(1),
            weight: self.weight(edge) + 1.0,
            period: self.period,
        };
        self.edges.insert(edge, entry);
    }

    pub fn note_move(&mut self, blocking_edges: usize) {
        self.moves_in_period += 1;
        if self.moves_in_period
            >= SHORTEST_PERIOD.max(self.moves_per_edge * blocking_edges)
        {
            self.period = self.period.saturating_add(1);
            self.moves_in_period = 0;
        }
    }

    pub fn heaviest(&self) -> Option<Edge> {
        self.edges.keys().copied().max_by_key(|&edge| (self.weight(edge).to_bits(), edge))
    }

    /// The edges that have survived a move, heaviest first.
    pub fn ranking(&self) -> Vec<Edge> {
        let mut edges: Vec<_> = self.edges.keys().copied().collect();
        edges.sort_by_cached_key(|&edge| {
            std::cmp::Reverse((self.weight(edge).to_bits(), self.failures(edge), edge))
        });
        edges
    }
}
