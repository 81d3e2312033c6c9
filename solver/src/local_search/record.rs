//! The best triangulation so far, and the short edges that stand in the way of a better
//! one.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use melt_geometry::{Edge, HalfEdge, Mesh, PointSet, Triangle};
use rustc_hash::FxHashSet;

use crate::effort::Step;
use crate::instance::Cutoff;

/// How many edges are listed at a time: a fixed number, and one for so many points.
const FEWEST_LISTED: usize = 60;
const POINTS_PER_LISTED: usize = 20;

pub(super) struct Record<'a> {
    points: &'a PointSet,
    /// Edges that are long by this need no work.
    pub goal: Cutoff,
    triangles: Vec<Triangle>,
    /// The shortest edge of `triangles`, unless they reach the goal.
    pub shortest: Option<Edge>,
    /// How many edges were as short as `shortest` when the record reached it.
    pub ties: usize,
    /// The slots in which the mesh differs from `triangles`.
    changed: Vec<usize>,
    is_changed: Vec<bool>,
    /// The mesh's edges that are no longer than `shortest`. This and `later` also hold
    /// edges that have left since.
    blocking: Vec<Edge>,
    /// Its next longer edges, as far as the `horizon`.
    later: BinaryHeap<ShortestFirst<'a>>,
    horizon: Cutoff,
    /// Whether the mesh may have edges between the horizon and the goal.
    has_unlisted: bool,
    listed: FxHashSet<Edge>,
}

impl<'a> Record<'a> {
    pub fn new(points: &'a PointSet, mesh: &Mesh, goal: Cutoff) -> Record<'a> {
        let triangles = mesh.triangles().to_vec();
        let mut record = Record {
            is_changed: vec![false; triangles.len()],
            points,
            goal,
            triangles,
            shortest: None,
            ties: 0,
            changed: Default::default(),
            blocking: Vec::new(),
            later: BinaryHeap::new(),
            horizon: goal,
            has_unlisted: true,
            listed: FxHashSet::default(),
        };
        record.advance(mesh);
        record
    }

    /// Whether `edge` has to go before the record can improve.
    #[inline]
    pub fn is_blocking(&self, edge: Edge) -> bool {
        self.shortest
            .is_some_and(|shortest| Cutoff::UpTo(shortest).is_short(self.points, edge))
    }

    /// About how many edges block.
    pub fn blocking_count(&self) -> usize {
        self.blocking.len()
    }

    /// Takes note of new triangles in `slots`.
    pub fn notice(&mut self, mesh: &Mesh, slots: &[usize]) {
        let is_news =
            |&&slot: &&usize| !std::mem::replace(&mut self.is_changed[slot], true);
        self.changed.extend(slots.iter().filter(is_news));
        for edge in slots.iter().flat_map(|&slot| Edge::sides_of(mesh.triangles()[slot]))
        {
            if self.horizon.is_short(self.points, edge) && self.listed.insert(edge) {
                if self.is_blocking(edge) {
                    self.blocking.push(edge)
                } else {
                    self.later.push(ShortestFirst(self.points, edge))
                }
            }
        }
    }

    /// A random blocking edge of the mesh, after raising the record if there was none;
    /// `None` at the goal.
    pub fn pick(&mut self, mesh: &Mesh, random: &mut fastrand::Rng) -> Option<HalfEdge> {
        while self.shortest.is_some() {
            if self.blocking.is_empty() {
                self.advance(mesh);
                continue;
            }
            let at = random.usize(..self.blocking.len());
            if let Some(half) = mesh.find(self.blocking[at]) {
                return Some(half);
            }
            self.listed.remove(&self.blocking.swap_remove(at));
        }
        None
    }

    /// Makes `mesh` the best triangulation if only a few edges block, and all of them tie
    /// with the record. Returns whether it did.
    pub fn keep_if_tied(&mut self, mesh: &Mesh) -> bool {
        const FEW: usize = 200;
        let ties = |&edge: &Edge| {
            self.shortest
                .is_some_and(|shortest| self.points.compare(edge, shortest).is_eq())
        };
        let is_kept = self.blocking.len() <= FEW && self.blocking.iter().all(ties);
        if is_kept {
            self.copy(mesh);
        }
        is_kept
    }

    fn copy(&mut self, mesh: &Mesh) {
        for slot in self.changed.drain(..) {
            self.is_changed[slot] = false;
            self.triangles[slot] = mesh.triangles()[slot];
        }
    }

    /// Turns `mesh` back into the best triangulation.
    pub fn restore(&mut self, mesh: &mut Mesh) {
        let (slots, triangles): (Vec<_>, Vec<_>) =
            self.changed.iter().map(|&slot| (slot, self.triangles[slot])).unzip();
        mesh.replace(&slots, &triangles);
        self.notice(mesh, &slots);
        self.copy(mesh);
        Step::REWRITE.spend(slots.len() + 1);
    }

    fn advance(&mut self, mesh: &Mesh) {
        self.copy(mesh);
        self.shortest = None;
        self.take_shortest(mesh);
        if self.shortest.is_none() && self.has_unlisted {
            self.move_horizon(mesh);
            self.take_shortest(mesh);
        }
        self.ties = self.blocking.len();
    }

    /// Lists the next edges. In a dense set nearly all are short of the goal, and listing
    /// each new one would cost more than the move that made it.
    fn move_horizon(&mut self, mesh: &Mesh) {
        let points = self.points;
        let halves = mesh.half_edges_where(|h| self.goal.is_short(points, mesh.edge(h)));
        let mut edges: Vec<_> = halves.into_iter().map(|half| mesh.edge(half)).collect();
        let wanted = FEWEST_LISTED + points.len() / POINTS_PER_LISTED;
        self.has_unlisted = edges.len() > wanted;
        self.horizon = self.goal;
        if self.has_unlisted {
            edges.select_nth_unstable_by(wanted, |&e, &f| points.compare(e, f));
            self.horizon = Cutoff::UpTo(edges[wanted]);
            edges.retain(|&edge| self.horizon.is_short(points, edge));
        }
        self.later = edges.iter().map(|&edge| ShortestFirst(points, edge)).collect();
        self.listed = edges.into_iter().collect();
        Step::SCAN.spend(2 * points.len());
    }

    /// Moves the shortest listed edges that the mesh still has to those that block.
    fn take_shortest(&mut self, mesh: &Mesh) {
        while let Some(&ShortestFirst(_, edge)) = self.later.peek() {
            if self.shortest.is_some() && !self.is_blocking(edge) {
                break;
            }
            self.later.pop();
            if mesh.find(edge).is_some() {
                self.shortest.get_or_insert(edge);
                self.blocking.push(edge);
            } else {
                self.listed.remove(&edge);
            }
        }
    }
}

struct ShortestFirst<'a>(&'a PointSet, Edge);

impl Ord for ShortestFirst<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.compare(other.1, self.1).then(other.1.cmp(&self.1))
    }
}

impl PartialOrd for ShortestFirst<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for ShortestFirst<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.1 == other.1
    }
}

impl Eq for ShortestFirst<'_> {}
