//! Counts close pairs, by walking a tree of boxes against itself.
//!
//! A box is given by its extreme points and compared by the exact predicates, so it works
//! at any scale. Two boxes that are wholly near or wholly far are settled at once.

use melt_geometry::{Edge, PARALLEL_SIZE, PointId, PointSet};

use crate::fault::Fault;
use crate::progress::Stage;

const LEAF_SIZE: usize = 8;
/// The walk polls at boxes with at least so many points.
const POLL_SIZE: usize = 1024;

pub(crate) struct Counter<'a> {
    points: &'a PointSet,
    tree: Option<Node>,
    /// Bounds often tie, so their indices are kept.
    known: Vec<(Edge, u64)>,
}

impl<'a> Counter<'a> {
    pub fn new(points: &'a PointSet) -> Counter<'a> {
        Counter { points, tree: None, known: Vec::new() }
    }

    /// One more than the number of pairs that are closer than the ends of `edge`.
    pub fn index(&mut self, edge: Edge, stage: &Stage) -> Result<u64, Fault> {
        let points = self.points;
        let ties = |(other, _): &&(Edge, u64)| points.compare(*other, edge).is_eq();
        if let Some(&(_, index)) = self.known.iter().find(ties) {
            return Ok(index);
        }
        let build = || Node::new(points, &mut points.ids().to_vec());
        let index = 1 + Closer { points, edge, stage }
            .within(self.tree.get_or_insert_with(build))?;
        self.known.push((edge, index));
        Ok(index)
    }
}

struct Node {
    size: usize,
    /// For each axis, the first point and the last.
    extremes: [[PointId; 2]; 2],
    content: Content,
}

enum Content {
    Leaf(Vec<PointId>),
    Halves(Box<[Node; 2]>),
}

impl Node {
    fn new(points: &PointSet, ids: &mut [PointId]) -> Node {
        let size = ids.len();
        let extremes = [0, 1].map(|axis| {
            ids.iter().fold([ids[0]; 2], |range, &id| cover(points, axis, range, [id; 2]))
        });
        if size <= LEAF_SIZE {
            return Node { size, extremes, content: Content::Leaf(ids.to_vec()) };
        }
        let none = [ids[0]; 2];
        let [width, height] = [[extremes[0], none], [none, extremes[1]]];
        let axis = usize::from(points.compare_diagonals(width, height).is_lt());
        ids.select_nth_unstable_by(size / 2, |&a, &b| points.along(axis, a, b));
        let (first, second) = ids.split_at_mut(size / 2);
        let halves =
            both(size, || Node::new(points, first), || Node::new(points, second));
        Node { size, extremes, content: Content::Halves(Box::new(halves)) }
    }
}

/// The smallest range on `axis` that holds two others.
fn cover(
    points: &PointSet,
    axis: usize,
    one: [PointId; 2],
    other: [PointId; 2],
) -> [PointId; 2] {
    let order = |a: &PointId, b: &PointId| points.along(axis, *a, *b);
    [std::cmp::min_by(one[0], other[0], order), std::cmp::max_by(one[1], other[1], order)]
}

/// Does two jobs, on two threads if they concern enough points.
fn both<T: Send>(
    size: usize,
    first: impl FnOnce() -> T + Send,
    second: impl FnOnce() -> T + Send,
) -> [T; 2] {
    if size < PARALLEL_SIZE {
        [first(), second()]
    } else {
        rayon::join(first, second).into()
    }
}

/// Counts the pairs that are closer than the ends of `edge`.
struct Closer<'a> {
    points: &'a PointSet,
    edge: Edge,
    stage: &'a Stage<'a>,
}

impl Closer<'_> {
    fn within(&self, node: &Node) -> Result<u64, Fault> {
        if self.is_short(node.extremes) {
            return Ok(node.size as u64 * (node.size as u64 - 1) / 2);
        }
        Ok(match &node.content {
            Content::Leaf(ids) => {
                (1..ids.len()).map(|at| self.near(ids[at], &ids[..at])).sum()
            }
            Content::Halves(halves) => {
                let [first, second] = &**halves;
                let [in_first, in_second] =
                    both(node.size, || self.within(first), || self.within(second));
                in_first? + in_second? + self.between(first, second)?
            }
        })
    }

    fn between(&self, one: &Node, other: &Node) -> Result<u64, Fault> {
        let ranges = |axis: usize| [one.extremes[axis], other.extremes[axis]];
        if !self.is_short([0, 1].map(|axis| self.gap(axis, ranges(axis)))) {
            return Ok(0);
        }
        let span =
            |axis| cover(self.points, axis, one.extremes[axis], other.extremes[axis]);
        if self.is_short([0, 1].map(span)) {
            return Ok(one.size as u64 * other.size as u64);
        }
        let [large, small] =
            if one.size < other.size { [other, one] } else { [one, other] };
        if large.size >= POLL_SIZE {
            self.stage.poll()?;
        }
        match (&large.content, &small.content) {
            (Content::Halves(halves), _) => {
                halves.iter().map(|half| self.between(half, small)).sum()
            }
            (Content::Leaf(these), Content::Leaf(those)) => {
                Ok(these.iter().map(|&id| self.near(id, those)).sum())
            }
            (Content::Leaf(_), Content::Halves(_)) => unreachable!("leaves are smallest"),
        }
    }

    fn near(&self, id: PointId, others: &[PointId]) -> u64 {
        let is_near = |&&other: &&PointId| {
            self.points.compare(Edge::new(id, other), self.edge).is_lt()
        };
        others.iter().filter(is_near).count() as u64
    }

    /// The range between two ranges, which is empty if they overlap.
    fn gap(&self, axis: usize, [one, other]: [[PointId; 2]; 2]) -> [PointId; 2] {
        let mut gaps = [[one[1], other[0]], [other[1], one[0]]].into_iter();
        gaps.find(|&[from, to]| self.points.along(axis, from, to).is_lt())
            .unwrap_or([one[0]; 2])
    }

    fn is_short(&self, ranges: [[PointId; 2]; 2]) -> bool {
        self.points.compare_diagonals(ranges, [self.edge.ends(); 2]).is_lt()
    }
}
