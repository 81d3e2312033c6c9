//! Rows of a table without a header that fit it, and may be no points: counts, pandas'
//! column numbers, and edges.
//!
//! Such rows are integers. Among decimals they stand out, and where the evidence is clear
//! they are dropped. Among other integers they stay points. Each case gets a notice.

use melt_geometry::Decimal;

use super::body::Spelled;
use super::records::Record;
use crate::read::counted::edges;
use crate::read::error::quote;
use crate::read::lines::Lines;
use crate::read::number::whole;
use crate::read::options::Delimiter;
use crate::read::rows::Rows;

/// Fewer points have no triangulation, so a smaller number is no count.
const MIN_POINTS: usize = 3;
/// A list of edges is taken to have at least this many.
const MIN_EDGES: usize = 2;

/// A table that has been read.
pub(super) struct Table<'a> {
    pub lines: Lines<'a>,
    pub delimiter: Delimiter,
    pub first: &'a Record<'a>,
    pub spelled: Spelled,
    /// Whether a first column was set aside because it counts the rows, from the first
    /// on.
    pub has_ids: bool,
    /// Whether the user said that it is a table, so that no row may be dropped.
    pub is_stated: bool,
}

/// What else the first row could be.
struct Doubt {
    meaning: &'static str,
    /// What reads it so, if skipping it does not.
    flag: Option<&'static str>,
    is_clear: bool,
}

impl Table<'_> {
    pub fn settle(&self, rows: &mut Rows) {
        let line = self.first.line;
        let text = quote(&self.first.fields.join(" "));
        match self.doubt() {
            Some(Doubt { meaning, is_clear: true, .. }) if !self.is_stated => {
                rows.remove_first();
                rows.caveat(format!(
                    "line {line}: {text} is taken as {meaning}; if it is a point, pass \
                     --format table"
                ));
            }
            Some(Doubt { meaning, flag, is_clear }) if is_clear || !self.is_stated => {
                let flag = flag.map_or(format!("--skip-lines {line}"), str::to_owned);
                rows.caveat(format!(
                    "line {line}: {text} is taken as a point; if it is {meaning}, \
                     pass {flag}"
                ));
            }
            _ => {}
        }
        if self.ends_in_edges(rows) {
            rows.caveat(format!(
                "the last {} rows are taken as points, though they look like edges \
                 between the others; if they are, remove them and any line of counts",
                self.spelled.integer_rows_at_end
            ));
        }
    }

    fn doubt(&self) -> Option<Doubt> {
        if self.has_ids {
            return None;
        }
        let Spelled { rows, integers, integer_rows, .. } = self.spelled;
        let fields = &self.first.fields[..self.first.width()];
        let numbers: Vec<usize> =
            fields.iter().copied().map(whole).collect::<Option<_>>()?;
        let has_decimals = integer_rows < rows;
        let decimal_part = rows - self.spelled.integer_rows_at_end;
        let doubt = |meaning, flag, is_clear| Some(Doubt { meaning, flag, is_clear });
        match numbers[..] {
            // pandas gives every float of a column its decimal point.
            _ if numbers.iter().copied().eq(0..numbers.len()) => {
                let is_clear =
                    self.delimiter != Delimiter::Space && integers.contains(&0);
                doubt("pandas' header of column numbers", None, is_clear)
            }
            [2, count] if count == rows => {
                doubt("a dimension and a count", Some("--format qhull"), has_decimals)
            }
            [count, 2] if count == rows => {
                doubt("a count and a dimension", None, has_decimals)
            }
            [count, ..] if count < MIN_POINTS => None,
            [count, indexed]
                if count.checked_add(indexed) == Some(rows) && self.fits_edges() =>
            {
                doubt("the numbers of points and edges", Some("--format edges"), false)
            }
            [count, ..] if count == rows || integer_rows == 0 => {
                doubt("a line of counts", None, false)
            }
            // Skipping this line would leave what follows the points to be read.
            [count, ..] if has_decimals && (decimal_part..rows).contains(&count) => {
                doubt("a line of counts", Some("only the points"), false)
            }
            [count, others, _, ..] if count.checked_add(others) == Some(rows) => {
                doubt("a line of counts", Some("only the points"), false)
            }
            _ => None,
        }
    }

    fn fits_edges(&self) -> bool {
        let above = self.first.line - self.lines.number;
        edges::fit(&Lines::new(self.lines.rest, above)).is_some()
    }

    /// Whether mostly decimal rows are followed by integers that could be their indices.
    fn ends_in_edges(&self, rows: &Rows) -> bool {
        let Spelled { integer_rows, integer_rows_at_end: edges, .. } = self.spelled;
        let (points, tail) = rows.points().split_at(rows.len().saturating_sub(edges));
        let are_decimals = 2 * (integer_rows - edges + 1) < points.len();
        let indices = Decimal::from(0)..=Decimal::from(points.len() as i64);
        edges >= MIN_EDGES
            && are_decimals
            && tail.as_flattened().iter().all(|index| indices.contains(index))
    }
}
