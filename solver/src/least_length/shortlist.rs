//! Some of a face's triangles, as the columns of its triangle model.
//!
//! A slot has one triangle, and an open edge as many on its left as on its right. The
//! slots' rows would follow from the boundary, but with them a change stays local.

use std::ops::Range;

use super::complex::{Complex, ranges};
use super::cuts::Cut;
use super::cycles::WHOLE;
use crate::effort::Step;

pub(super) struct Shortlist {
    /// The triangle of each column.
    pub triangles: Vec<usize>,
    /// The columns of each slot.
    pub slots: Vec<Range<usize>>,
    pub rows: Vec<Row>,
    /// The columns of all rows.
    terms: Vec<u32>,
    /// The columns of each cut, with their parts of the whole.
    pub cuts: Vec<Vec<(usize, f64)>>,
}

pub(super) struct Row {
    pub edge: usize,
    /// Where its terms start, where those on its right do, and where they end.
    limits: [u32; 3],
}

impl Shortlist {
    pub fn new(face: &Complex, is_listed: impl Fn(usize) -> bool) -> Shortlist {
        let mut triangles = Vec::new();
        let slots = ranges(face.slots.iter().map(|slot| {
            let before = triangles.len();
            triangles.extend(slot.clone().filter(|&at| is_listed(at)));
            triangles.len() - before
        }));
        let columns = (0..).zip(&triangles);
        let mut sides: Vec<_> = columns
            .flat_map(|(column, &at)| face.open_sides(at).map(move |half| (half, column)))
            .collect();
        sides.sort_unstable();
        let mut end = 0;
        let rows = sides.chunk_by(|one, other| one.0 / 2 == other.0 / 2).map(|all| {
            let start = end;
            end += all.len() as u32;
            let on_left = all.partition_point(|it| it.0 % 2 == 0) as u32;
            Row { edge: all[0].0 as usize / 2, limits: [start, start + on_left, end] }
        });
        let rows = rows.collect();
        Step::PRICE.spend(face.triangles.len() / 4 + 6 * sides.len());
        let columns_of = |cut: &Cut| {
            Step::PRICE.spend(cut.terms.len());
            let column = |at| triangles.partition_point(|&other| other < at);
            let listed = cut.terms.iter().filter(|it| is_listed(it.0));
            listed
                .map(|&(at, weight)| (column(at), weight as f64 / WHOLE as f64))
                .collect()
        };
        let cuts = face.cuts.iter().map(columns_of).collect();
        let terms = sides.iter().map(|it| it.1).collect();
        Shortlist { triangles, slots, rows, terms, cuts }
    }

    /// The columns on the row's left, and those on its right.
    #[inline]
    pub fn sides(&self, row: &Row) -> [&[u32]; 2] {
        let [start, middle, end] = row.limits.map(|it| it as usize);
        [&self.terms[start..middle], &self.terms[middle..end]]
    }
}
