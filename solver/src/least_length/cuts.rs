//! Cuts from the star of a point.
//!
//! The triangles at an inner point form a cycle that winds around it once. The linear program
//! also allows half of a cycle that winds twice, and most of its gap comes from that. A cut
//! asks for a weight that [all true cycles](super::cycles) have.

use std::collections::{BTreeMap, BTreeSet};

use melt_data::StarDiscounts;
use melt_geometry::{PointId, PointSet};

use super::complex::{Complex, LARGEST};
use super::cycles::{self, WHOLE, Wedge};
use super::pass::Pass;
use crate::SolveError;
use crate::effort::Step;
use crate::window::from_corner;

/// So many of the cheapest triangles at a point are lifted. The others weigh the whole.
const LIFTED: usize = 400;
/// With no more cuts at a point, its discounts stay in the format's range.
const MOST_AT_POINT: i64 = 16;

#[derive(Clone)]
pub(super) struct Cut {
    centre: PointId,
    /// The triangles that weigh anything, ascending, with their weights.
    pub terms: Vec<(usize, i64)>,
    /// What each unit of weight takes off a triangle's cost. It is not negative.
    pub multiplier: i64,
}

impl Cut {
    pub fn weight(&self, triangle: usize) -> i64 {
        self.terms
            .binary_search_by_key(&triangle, |it| it.0)
            .map_or(0, |at| self.terms[at].1)
    }

    pub fn raise(&mut self, more: i64) {
        self.multiplier =
            (self.multiplier + more).clamp(0, LARGEST / WHOLE / MOST_AT_POINT);
    }
}

impl Complex {
    /// New cuts, of which a solution has less than this `part`. Its `values` are those of some
    /// triangles, ascending.
    pub fn separate(
        &self,
        Pass { points, parameters, effort, .. }: Pass,
        values: &[(usize, f64)],
        part: f64,
        costs: &[i64],
    ) -> Result<Vec<Cut>, SolveError> {
        let value = |at| values[values.partition_point(|it| it.0 < at)].1;
        let fractional = values.iter().filter(|it| it.1 < part);
        let centres = fractional.flat_map(|it| self.corners(it.0)).collect();
        let supports = self.stars(centres, values.iter().map(|it| it.0));
        let mut violated = BTreeMap::new();
        for (&centre, support) in supports.iter().take_while(|_| !effort.should_stop()) {
            let values = Vec::from_iter(support.iter().map(|&at| value(at)));
            // One that is still violated would be found again.
            let is_met = |cut: &&Cut| {
                let weights = support
                    .iter()
                    .zip(&values)
                    .map(|(&at, it)| cut.weight(at) as f64 * it);
                weights.sum::<f64>() >= part * WHOLE as f64
            };
            let known =
                Vec::from_iter(self.cuts.iter().filter(|cut| cut.centre == centre));
            if known.len() < parameters.length_cuts && known.iter().all(is_met) {
                let wedges = self.wedges(points, centre, support);
                let weights = cycles::weights(&wedges, values, part, effort)?;
                violated.extend(weights.map(|it| (centre, it)));
            }
        }
        let stars =
            self.stars(violated.keys().copied().collect(), 0..self.triangles.len());
        let lift = |(centre, mut star): (PointId, Vec<usize>)| {
            let support = &supports[&centre];
            star.retain(|at| !support.contains(at));
            star.sort_by_key(|&at| costs[at]);
            let (cheap, dear) = star.split_at(LIFTED.min(star.len()));
            let wedges = self.wedges(points, centre, &[support, cheap].concat());
            let mut terms = cycles::lifted(&wedges, &violated[&centre]);
            terms.extend(dear.iter().map(|&at| (at, WHOLE)));
            terms.sort_unstable();
            Step::SORT.spend(2 * terms.len());
            Cut { centre, terms, multiplier: 0 }
        };
        Ok(stars.into_iter().map(lift).collect())
    }

    /// The cuts, for the certificate.
    pub fn discounts(&self) -> impl Iterator<Item = StarDiscounts> {
        let cuts = || self.cuts.iter().filter(|cut| cut.multiplier > 0);
        let stars =
            self.stars(cuts().map(|cut| cut.centre).collect(), 0..self.triangles.len());
        stars.into_iter().map(move |(centre, star)| {
            let own = Vec::from_iter(cuts().filter(|cut| cut.centre == centre));
            let discount = own.iter().map(|cut| WHOLE * cut.multiplier).sum();
            Step::NEIGHBOUR.spend(star.len());
            let exception = |at| {
                let [from, to] = self.far_corners(at, centre);
                (from, to, own.iter().map(|cut| cut.weight(at) * cut.multiplier).sum())
            };
            let exceptions =
                star.into_iter().map(exception).filter(|it| it.2 != discount);
            StarDiscounts { centre, discount, exceptions: exceptions.collect() }
        })
    }

    /// Which of the `triangles` are at each of the `centres`. One with a fixed edge is left
    /// out: its triangles form paths, which need no cuts.
    fn stars(
        &self,
        centres: BTreeSet<PointId>,
        triangles: impl ExactSizeIterator<Item = usize>,
    ) -> BTreeMap<PointId, Vec<usize>> {
        let mut stars = BTreeMap::<_, Vec<_>>::new();
        let Some(&last) = centres.last() else { return stars };
        let mut is_wanted = vec![false; last as usize + 1];
        centres.iter().for_each(|&id| is_wanted[id as usize] = true);
        let fixed =
            self.edges.iter().filter(|it| it.is_fixed).flat_map(|it| it.edge.ends());
        fixed.filter(|&id| id <= last).for_each(|id| is_wanted[id as usize] = false);
        Step::LINK.spend(triangles.len());
        for at in triangles {
            for id in self
                .corners(at)
                .into_iter()
                .filter(|&id| id <= last && is_wanted[id as usize])
            {
                stars.entry(id).or_default().push(at);
            }
        }
        stars
    }

    fn far_corners(&self, triangle: usize, centre: PointId) -> [PointId; 2] {
        let [_, from, to] = from_corner(self.corners(triangle), centre);
        [from, to]
    }

    fn wedges(
        &self,
        points: &PointSet,
        centre: PointId,
        triangles: &[usize],
    ) -> Vec<Wedge> {
        let mut ring =
            Vec::from_iter(triangles.iter().flat_map(|&at| self.far_corners(at, centre)));
        ring.sort_unstable_by(|&p, &q| points.by_angle(centre, p, q));
        Step::COMPLEX.spend(ring.len());
        ring.dedup();
        let place =
            |id| ring.partition_point(|&it| points.by_angle(centre, it, id).is_lt());
        let wedge = |&triangle: &usize| {
            let [from, to] = self.far_corners(triangle, centre).map(place);
            Wedge { triangle, from, to }
        };
        triangles.iter().map(wedge).collect()
    }
}
