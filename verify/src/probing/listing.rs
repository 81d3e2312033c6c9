//! Finds the arc-consistent triangles at the centres, before any pair is stored.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use melt_geometry::{Edge, PointId, PointSet, Triangle};
use rayon::prelude::*;

use super::candidates;
use super::fixpoint::{self, Agenda, supported};
use super::minimality::Quadrilaterals;
use super::network::{self, HalfEdge, Network, corners_from};
use crate::facts::Facts;
use crate::fault::{Check, Fault, require};
use crate::lists::Lists;
use crate::memory;
use crate::progress::Stage;

/// The format's limit, which keeps a certificate from taking all memory.
const MOST_PAIRS: usize = 512_000_000;
/// So many edges go to a thread at a time.
const CHUNK: usize = 256;
/// An edge with more quadrilaterals than this is worth a poll of its own.
const POLL_QUADRILATERALS: usize = 100_000;
/// The edge of a half-edge that needs no pair.
const FREE: u32 = u32::MAX;

/// The half-edges left and right of an edge from its smaller end, with their apexes.
type Beside = [Vec<(HalfEdge, PointId)>; 2];

pub(super) struct Listing<'a> {
    facts: &'a Facts<'a>,
    is_centre: &'a [bool],
    triangles: Vec<Triangle>,
    is_possible: Vec<AtomicBool>,
    /// For each edge that needs pairs two lists: its half-edges on the left and right.
    halves: Lists,
    edge_of: Vec<u32>,
}

impl<'a> Listing<'a> {
    pub fn new(facts: &'a Facts, is_centre: &'a [bool]) -> Result<Listing<'a>, Fault> {
        let mut triangles = candidates::list(facts, is_centre)?;
        memory::expect(triangles.len(), 3 * size_of::<u32>())?;
        triangles.par_sort_by_cached_key(|&triangle| line_of(facts.points, triangle));
        Listing::of(facts, is_centre, triangles)
    }

    /// The same, as if only these `triangles` were possible.
    pub fn of(
        facts: &'a Facts,
        is_centre: &'a [bool],
        triangles: Vec<Triangle>,
    ) -> Result<Listing<'a>, Fault> {
        let stage = facts.stage("removing triangles without a pair", None);
        let halves = by_edge(facts, is_centre, &triangles, &stage)?;
        memory::expect(triangles.len(), 3 * size_of::<u32>() + 1)?;
        let mut edge_of = vec![FREE; 3 * triangles.len()];
        for edge in 0..halves.starts.len() as u32 / 2 {
            halves.of(2 * edge, 2).iter().for_each(|&half| edge_of[half as usize] = edge);
        }
        let is_possible = triangles.iter().map(|_| AtomicBool::new(true)).collect();
        let listing =
            Listing { facts, is_centre, triangles, is_possible, halves, edge_of };
        fixpoint::run(listing.edges(), &stage, |edge, beside, agenda| {
            listing.revise(edge, beside, agenda, &stage)
        })?;
        Ok(listing)
    }

    fn edges(&self) -> usize {
        self.halves.starts.len() / 2
    }

    fn has(&self, triangle: u32) -> bool {
        self.is_possible[triangle as usize].load(Relaxed)
    }

    /// Removes each triangle on `edge` that has no pair there.
    fn revise(
        &self,
        edge: u32,
        beside: &mut Beside,
        agenda: &mut Agenda,
        stage: &Stage,
    ) -> Check {
        let around = self.gather(edge, beside, stage)?;
        let [left, right] = &*beside;
        let stay_left = supported(left, right, |(_, c), (_, d)| around.is_minimal(c, d));
        let stay_right = supported(right, left, |(_, d), (_, c)| around.is_minimal(c, d));
        let all = left.iter().zip(stay_left).chain(right.iter().zip(stay_right));
        for (&(half, _), _) in all.filter(|&(_, stays)| !stays) {
            let triangle = half as usize / 3;
            self.is_possible[triangle].store(false, Relaxed);
            let sides = self.edge_of[3 * triangle..][..3].iter();
            sides.filter(|&&it| it != FREE && it != edge).for_each(|&it| agenda.add(it));
        }
        Ok(())
    }

    pub fn strands_a_centre(&self) -> bool {
        let domain = self.facts.domain;
        let mut is_stranded = domain.demands(self.is_centre);
        let possible = (0..).zip(&self.triangles).filter(|it| self.has(it.0));
        for demand in possible.flat_map(|(_, &triangle)| domain.demands_met(triangle)) {
            is_stranded[demand as usize] = false;
        }
        is_stranded.contains(&true)
    }

    pub fn into_triangles(self) -> Vec<Triangle> {
        let Listing { mut triangles, is_possible, .. } = self;
        let mut is_possible = is_possible.into_iter();
        triangles.retain(|_| is_possible.next().is_some_and(AtomicBool::into_inner));
        triangles.shrink_to_fit();
        triangles
    }

    pub fn into_network(mut self) -> Result<Network, Fault> {
        self.edge_of = Vec::new();
        let pairs = self.pairs()?;
        let Listing { is_centre, facts, .. } = self;
        let triangles = self.into_triangles();
        let both_ways =
            pairs.iter().flatten().flat_map(|&[one, other]| [(one, other), (other, one)]);
        let partners = Lists::grouped(3 * triangles.len(), both_ways)?;
        Network::new(facts.domain, is_centre, triangles, partners)
    }

    /// In rising order within each edge, and numbered as if only the possible triangles
    /// were there.
    fn pairs(&self) -> Result<Vec<Vec<[HalfEdge; 2]>>, Fault> {
        let numbers = network::renumbered(self.triangles.len(), |at| self.has(at))?;
        let renumber = |half: HalfEdge| 3 * numbers[half as usize / 3] + half % 3;
        let stage = self.facts.stage("pairing the triangles on edges", self.edges());
        let total = AtomicUsize::new(0);
        let pairs_from = |first: usize| {
            let edges = first..self.edges().min(first + CHUNK);
            let mut beside = Beside::default();
            let mut pairs = Vec::new();
            for edge in edges.clone() {
                let around = self.gather(edge as u32, &mut beside, &stage)?;
                let [left, right] = &beside;
                for &(half, c) in left {
                    for &(other, _) in
                        right.iter().filter(|it| around.is_minimal(c, it.1))
                    {
                        memory::push(&mut pairs, [half, other].map(renumber))?;
                    }
                    require(total.load(Relaxed) + pairs.len() <= MOST_PAIRS, too_many)?;
                }
            }
            let before = total.fetch_add(pairs.len(), Relaxed);
            require(before + pairs.len() <= MOST_PAIRS, too_many)?;
            pairs.shrink_to_fit();
            memory::expect_growth(before, pairs.len(), size_of::<[HalfEdge; 2]>())?;
            stage.advance(edges.len()).map(|()| pairs)
        };
        (0..self.edges()).into_par_iter().step_by(CHUNK).map(pairs_from).collect()
    }

    /// Lists the possible triangles on both sides of an edge.
    fn gather(
        &self,
        edge: u32,
        beside: &mut Beside,
        stage: &Stage,
    ) -> Result<Quadrilaterals<'a>, Fault> {
        let corners = |half| corners_from(&self.triangles, half);
        for (side, list) in (2 * edge..).zip(beside.iter_mut()) {
            let possible =
                self.halves.of(side, 1).iter().filter(|&&half| self.has(half / 3));
            list.clear();
            list.extend(possible.map(|&half| (half, corners(half)[2])));
        }
        if beside[0].len() * beside[1].len() > POLL_QUADRILATERALS {
            stage.poll()?;
        }
        let [a, b, _] = corners(self.halves.of(2 * edge, 2)[0]);
        Ok(Quadrilaterals::around(self.facts, Edge::new(a, b).ends()))
    }
}

/// Roughly the line of a triangle's first side: its direction, and then its place. Removals
/// run along such lines, so this order keeps them in the cache. No verdict depends on it.
fn line_of(points: &PointSet, [a, b, _]: Triangle) -> (i8, i32) {
    const DIRECTIONS_PER_RADIAN: f64 = 20.0;
    let ([x, y], [right, up]) = (points.offset(a, b), points.offset(points.ids()[0], a));
    let angle = (y / x).atan();
    let place = (up * angle.cos() - right * angle.sin()) as f32;
    let order = place.abs().to_bits() as i32;
    (
        (DIRECTIONS_PER_RADIAN * angle).floor() as i8,
        if place < 0.0 { -order } else { order },
    )
}

fn too_many() -> Fault {
    Fault::TooMany(MOST_PAIRS, "pairs of triangles")
}

/// Sorts the half-edges that need a pair by their edge, their side of it and their number.
fn by_edge(
    facts: &Facts,
    is_centre: &[bool],
    triangles: &[Triangle],
    stage: &Stage,
) -> Result<Lists, Fault> {
    let place = |half: HalfEdge| {
        let [a, b, _] = corners_from(triangles, half);
        (Edge::new(a, b), a > b)
    };
    let by_smaller_end = (0..3 * triangles.len() as HalfEdge).filter_map(|half| {
        let (edge, _) = place(half);
        let [a, b] = edge.ends();
        let has_centre = is_centre[a as usize] || is_centre[b as usize];
        (has_centre && !facts.domain.is_required(edge)).then_some((a, half))
    });
    let Lists { starts: bounds, mut items } =
        Lists::grouped(is_centre.len(), by_smaller_end)?;
    let mut rest = &mut items[..];
    let groups: Vec<_> = (bounds.windows(2).filter(|it| it[0] < it[1]))
        .filter_map(|it| Some((it[0], rest.split_off_mut(..(it[1] - it[0]) as usize)?)))
        .collect();
    let sort = |(mut start, group): (u32, &mut [HalfEdge])| {
        stage.poll()?;
        memory::expect(group.len(), 2 * size_of::<u64>())?;
        let key = |&half: &HalfEdge| {
            let (edge, is_right) = place(half);
            u64::from(2 * edge.ends()[1] + u32::from(is_right)) << 32 | u64::from(half)
        };
        let mut keys: Vec<_> = group.iter().map(key).collect();
        keys.sort_unstable();
        group.iter_mut().zip(&keys).for_each(|(half, &key)| *half = key as HalfEdge);
        let mut starts = Vec::new();
        for edge in keys.chunk_by(|one, other| one >> 33 == other >> 33) {
            memory::push(&mut starts, start)?;
            let left = edge.partition_point(|key| key >> 32 & 1 == 0);
            memory::push(&mut starts, start + left as u32)?;
            start += edge.len() as u32;
        }
        Ok(starts)
    };
    let parts: Vec<_> = groups.into_par_iter().map(sort).collect::<Result<_, Fault>>()?;
    let mut starts = Vec::new();
    for start in parts.into_iter().flatten().chain([items.len() as u32]) {
        memory::push(&mut starts, start)?;
    }
    Ok(Lists { starts, items })
}
