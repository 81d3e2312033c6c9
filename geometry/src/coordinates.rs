//! Coordinates as integers: decimals scaled by one power of ten, and moved so that the
//! smallest x and y are zero.
//!
//! Each integer is cut into limbs that are exact as doubles. Subtracting limb by limb
//! gives the vector between two points to a double's precision, however close they are
//! and however far away the others.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::number::{LIMB_BITS, Number, Unbounded};
use crate::{Decimal, PointId};

/// Up to this many limbs, a product of four differences fits a double's range.
const LIMBS_IN_RANGE: usize = 4;
const LIMB_MASK: u64 = (1 << LIMB_BITS) - 1;
/// How many pairs of rows are asked for the typical distance.
const SAMPLE_SIZE: usize = 63;

#[derive(Debug)]
pub(crate) struct Coordinates {
    /// The highest limb of each coordinate.
    pub positions: Vec<[f64; 2]>,
    /// The other limbs, row by row and highest first.
    lower: Vec<[f64; 2]>,
    /// How many of those each row has.
    lower_count: usize,
    /// The zero bits that were appended, so that the highest limb is full.
    padding: u32,
    origin: [BigInt; 2],
    /// One unit is ten to this power.
    pub power: i32,
    /// The unit of [`offset`](Self::offset), where differences can overflow a double.
    typical_distance: Option<Unbounded>,
}

impl Coordinates {
    pub fn new(rows: &[[Decimal; 2]]) -> Coordinates {
        let power =
            rows.as_flattened().iter().filter_map(Decimal::power).min().unwrap_or(0);
        Self::narrow(rows, power)
            .or_else(|| Self::wide(rows, power))
            .unwrap_or_else(|| Self::big(rows, power))
    }

    /// For integers that fit one limb before they are moved, and after.
    fn narrow(rows: &[[Decimal; 2]], power: i32) -> Option<Coordinates> {
        let scale = |value: &Decimal| {
            value.scaled_i64(power).filter(|scaled| scaled.unsigned_abs() <= LIMB_MASK)
        };
        let mut positions = Vec::with_capacity(rows.len());
        let mut low = [i64::MAX; 2];
        let mut high = [i64::MIN; 2];
        for [x, y] in rows {
            let scaled = [scale(x)?, scale(y)?];
            low = [0, 1].map(|axis| low[axis].min(scaled[axis]));
            high = [0, 1].map(|axis| high[axis].max(scaled[axis]));
            positions.push(scaled.map(|value| value as f64));
        }
        if (0..2).any(|axis| high[axis].abs_diff(low[axis]) > LIMB_MASK) {
            return None;
        }
        for [x, y] in &mut positions {
            *x -= low[0] as f64;
            *y -= low[1] as f64;
        }
        Some(Coordinates { positions, ..Self::empty(0, low.map(BigInt::from), power) })
    }

    /// For integers that fit two limbs once they are moved.
    fn wide(rows: &[[Decimal; 2]], power: i32) -> Option<Coordinates> {
        let mut low = [i128::MAX; 2];
        let mut high = [i128::MIN; 2];
        for [x, y] in rows {
            let scaled = [x.scaled_i128(power)?, y.scaled_i128(power)?];
            low = [0, 1].map(|axis| low[axis].min(scaled[axis]));
            high = [0, 1].map(|axis| high[axis].max(scaled[axis]));
        }
        let extent = high[0].abs_diff(low[0]).max(high[1].abs_diff(low[1]));
        let bits = u128::BITS - extent.leading_zeros();
        if bits > 2 * LIMB_BITS {
            return None;
        }
        let mut coordinates = Self::empty(bits, low.map(BigInt::from), power);
        for [x, y] in rows {
            let moved = [x.scaled_i128(power)? - low[0], y.scaled_i128(power)? - low[1]];
            let padded = moved.map(|value| value << coordinates.padding);
            coordinates.push(|shift| padded.map(|value| (value >> shift) as u64));
        }
        Some(coordinates)
    }

    fn big(rows: &[[Decimal; 2]], power: i32) -> Coordinates {
        let mut big: Vec<_> = rows
            .iter()
            .map(|[x, y]| [x.scaled_big(power), y.scaled_big(power)])
            .collect();
        let origin = [0, 1].map(|axis| {
            big.iter().map(|row| &row[axis]).min().cloned().unwrap_or_default()
        });
        for [x, y] in &mut big {
            *x -= &origin[0];
            *y -= &origin[1];
        }
        let bits = big.as_flattened().iter().map(BigInt::bits).max().unwrap_or(0);
        let mut coordinates = Self::empty(bits as u32, origin, power);
        let low_bits = |value: BigInt| value.iter_u64_digits().next().unwrap_or(0);
        for row in big {
            let padded = row.map(|value| value << coordinates.padding);
            coordinates
                .push(|shift| padded.each_ref().map(|value| low_bits(value >> shift)));
        }
        if !coordinates.fits_doubles() {
            coordinates.typical_distance = Some(coordinates.sample_distance());
        }
        coordinates
    }

    /// No rows yet, and room for integers of so many `bits`.
    fn empty(bits: u32, origin: [BigInt; 2], power: i32) -> Coordinates {
        let limbs = bits.div_ceil(LIMB_BITS).max(1);
        Coordinates {
            positions: Vec::new(),
            lower: Vec::new(),
            lower_count: limbs as usize - 1,
            padding: if limbs == 1 { 0 } else { limbs * LIMB_BITS - bits },
            origin,
            power,
            typical_distance: None,
        }
    }

    /// Adds a row, given the low bits that remain of it after any shift to the right.
    fn push(&mut self, shifted: impl Fn(u32) -> [u64; 2]) {
        let limb = |at: usize| {
            shifted(at as u32 * LIMB_BITS).map(|bits| (bits & LIMB_MASK) as f64)
        };
        self.positions.push(limb(self.lower_count));
        self.lower.extend((0..self.lower_count).rev().map(limb));
    }

    /// The median distance between rows that follow each other.
    fn sample_distance(&self) -> Unbounded {
        let rows = self.positions.len();
        let distance = |row: usize| {
            let [x, y] = self.delta::<Unbounded>(row as PointId - 1, row as PointId);
            x.abs().larger(y.abs()).larger(1.0.into())
        };
        let mut sample: Vec<_> =
            (1..rows).step_by(rows.div_ceil(SAMPLE_SIZE)).map(distance).collect();
        sample.sort_by(|one, other| one.order(*other));
        sample[sample.len() / 2]
    }

    /// A copy that has the given `rows` only, in their order.
    pub fn select(&self, rows: &[PointId]) -> Coordinates {
        Coordinates {
            positions: rows.iter().map(|&row| self.positions[row as usize]).collect(),
            lower: rows.iter().flat_map(|&row| self.lower_limbs(row)).copied().collect(),
            origin: self.origin.clone(),
            ..*self
        }
    }

    pub fn limb_count(&self) -> usize {
        1 + self.lower_count
    }

    /// Whether the positions are the coordinates themselves.
    #[inline(always)]
    pub fn is_narrow(&self) -> bool {
        self.lower_count == 0
    }

    /// Whether the predicates' filters can compute in doubles.
    #[inline]
    pub fn fits_doubles(&self) -> bool {
        self.limb_count() <= LIMBS_IN_RANGE
    }

    /// How far the lower limbs can move a cross product of two vectors, or the difference
    /// of their squared lengths, in units of the highest limb squared.
    ///
    /// They move each part of a vector by under 1, and so a product of two parts by under
    /// twice the largest limb. Those figures have at most four products.
    #[inline(always)]
    pub fn slack(&self) -> f64 {
        if self.is_narrow() { 0.0 } else { 16.0 * LIMB_MASK as f64 }
    }

    #[inline]
    pub fn lower_limbs(&self, id: PointId) -> &[[f64; 2]] {
        &self.lower[id as usize * self.lower_count..][..self.lower_count]
    }

    /// The vector between the highest limbs of two points. It is exact if the coordinates
    /// are narrow.
    #[inline(always)]
    pub fn narrow_delta(&self, from: PointId, to: PointId) -> [f64; 2] {
        let from = self.positions[from as usize];
        let to = self.positions[to as usize];
        [to[0] - from[0], to[1] - from[1]]
    }

    #[inline(always)]
    fn limb_differences(
        &self,
        axis: usize,
        from: PointId,
        to: PointId,
    ) -> impl Iterator<Item = f64> {
        let lower = self.lower_limbs(from).iter().zip(self.lower_limbs(to));
        std::iter::once(self.narrow_delta(from, to)[axis])
            .chain(lower.map(move |(from, to)| to[axis] - from[axis]))
    }

    /// One part of [`delta`](Self::delta).
    #[inline]
    pub fn difference<N: Number>(&self, axis: usize, from: PointId, to: PointId) -> N {
        N::from_limbs(self.limb_differences(axis, from, to))
    }

    /// The vector from one point to another, rounded as [`Number::from_limbs`] says.
    #[inline]
    pub fn delta<N: Number>(&self, from: PointId, to: PointId) -> [N; 2] {
        [self.difference(0, from, to), self.difference(1, from, to)]
    }

    /// The same in doubles, in a unit that suits most pairs.
    pub fn offset(&self, from: PointId, to: PointId) -> [f64; 2] {
        match self.typical_distance {
            None => self.delta(from, to),
            Some(unit) => {
                self.delta::<Unbounded>(from, to).map(|n| n.clamped_ratio(unit))
            }
        }
    }

    pub fn exact_difference(&self, axis: usize, from: PointId, to: PointId) -> BigInt {
        self.join(self.limb_differences(axis, from, to))
    }

    pub fn exact_delta(&self, from: PointId, to: PointId) -> [BigInt; 2] {
        [0, 1].map(|axis| self.exact_difference(axis, from, to))
    }

    fn join(&self, limbs: impl Iterator<Item = f64>) -> BigInt {
        let padded =
            limbs.fold(BigInt::ZERO, |sum, limb| (sum << LIMB_BITS) + limb as i64);
        padded >> self.padding
    }

    pub fn decimals(&self, id: PointId) -> [Decimal; 2] {
        let position = &self.positions[id as usize];
        [0, 1].map(|axis| {
            let origin = &self.origin[axis];
            let small =
                origin.to_i64().and_then(|low| low.checked_add(position[axis] as i64));
            if let Some(small) = small.filter(|_| self.is_narrow()) {
                return Decimal::new(small, self.power);
            }
            let limbs = std::iter::once(position).chain(self.lower_limbs(id));
            Decimal::from_big(
                self.join(limbs.map(|limb| limb[axis])) + origin,
                self.power,
            )
        })
    }

    /// Orders by one coordinate.
    #[inline]
    pub fn along(&self, axis: usize, a: PointId, b: PointId) -> Ordering {
        // Doubles that are not negative order like their bits.
        let key = |limb: &[f64; 2]| limb[axis].to_bits();
        let highest = |id: PointId| key(&self.positions[id as usize]);
        let lower = |id| self.lower_limbs(id).iter().map(key);
        highest(a).cmp(&highest(b)).then_with(|| lower(a).cmp(lower(b)))
    }

    /// Orders by x, then by y.
    #[inline]
    pub fn lexicographic(&self, a: PointId, b: PointId) -> Ordering {
        self.along(0, a, b).then_with(|| self.along(1, a, b))
    }
}
