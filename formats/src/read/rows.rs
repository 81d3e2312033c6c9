//! Collects the points and notices of any reader.

use melt_geometry::{Decimal, MAX_POINTS, PointSet};

use super::error::{Fault, ReadError, quote};
use super::number::{is_whole, parse_coordinate};

/// A point set, and what its user should know about the way it was read.
#[derive(Debug)]
#[non_exhaustive]
pub struct Reading {
    /// The points, numbered by their order in the file.
    pub points: PointSet,
    /// One sentence for each thing that was merged, skipped or taken in another sense
    /// than the file's.
    pub notices: Vec<String>,
    /// Those of the notices that change what a result means, such as ignored holes. They
    /// go wherever the result goes.
    pub caveats: Vec<String>,
}

#[derive(Default)]
pub(super) struct Rows {
    points: Vec<[Decimal; 2]>,
    notices: Vec<String>,
    caveats: Vec<String>,
}

impl Rows {
    pub fn len(&self) -> usize {
        self.points.len()
    }

    /// Adds a point as written on a line.
    pub fn push(&mut self, line: usize, [x, y]: [&str; 2]) -> Result<(), ReadError> {
        let point = parse_coordinate(x).and_then(|x| Ok([x, parse_coordinate(y)?]));
        point
            .and_then(|point| self.push_parsed(point))
            .map_err(|fault| ReadError::at(line, fault))
    }

    pub fn push_parsed(&mut self, point: [Decimal; 2]) -> Result<(), Fault> {
        check_count(self.len() + 1)?;
        self.points.push(point);
        Ok(())
    }

    /// Takes back a row that proved to be a header.
    pub fn remove_first(&mut self) {
        self.points.remove(0);
    }

    pub fn points(&self) -> &[[Decimal; 2]] {
        &self.points
    }

    pub fn notice(&mut self, notice: impl Into<String>) {
        self.notices.push(notice.into());
    }

    /// A notice that melt solves another problem than the file's, or may do so.
    pub fn caveat(&mut self, notice: impl Into<String>) {
        let notice = notice.into();
        self.caveats.push(notice.clone());
        self.notice(notice);
    }

    pub fn notice_title(&mut self, line: usize, title: &str) {
        self.notice(format!("line {line}: skipped {} as a title", quote(title.trim())));
    }

    /// `what` is a plural, such as "faces".
    pub fn notice_constraints(&mut self, what: &str) {
        self.caveat(format!(
            "the {what} are ignored as constraints: only the vertices are read, no edge \
             is fixed, and the whole convex hull is triangulated"
        ));
    }

    pub fn notice_geographic(&mut self) {
        self.caveat(
            "longitude is taken as x and latitude as y, in the plane: lengths are not \
             distances on the globe",
        );
    }

    pub fn finish(mut self) -> Result<Reading, ReadError> {
        if self.points.is_empty() {
            return Err(ReadError::new("no coordinates: the file lists no points"));
        }
        let points = PointSet::new(&self.points).map_err(ReadError::new)?;
        if points.len() < points.rows() {
            self.notice(format!(
                "repeated points were merged: {} rows hold {} distinct points, each \
                 named by its first row",
                points.rows(),
                points.len()
            ));
        }
        Ok(Reading { points, notices: self.notices, caveats: self.caveats })
    }
}

pub(super) fn check_count(count: usize) -> Result<(), Fault> {
    if count > MAX_POINTS { Err(Fault::TooManyPoints) } else { Ok(()) }
}

/// The number of points that a file says it has.
#[derive(Clone, Copy)]
pub(super) struct Declared {
    pub count: usize,
    line: usize,
    by: &'static str,
}

impl Declared {
    pub fn parse(
        line: usize,
        by: &'static str,
        text: &str,
    ) -> Result<Declared, ReadError> {
        let digits = text.strip_suffix(".0").unwrap_or(text);
        if !is_whole(digits) {
            return Err(ReadError::at(
                line,
                format!("{by} should give the number of points, not {}", quote(text)),
            ));
        }
        let count = digits.parse().unwrap_or(usize::MAX);
        check_count(count)
            .map_err(|fault| ReadError::at(line, format!("{by} declares {fault}")))?;
        Ok(Declared { count, line, by })
    }

    pub fn check(&self, found: usize) -> Result<(), ReadError> {
        let Declared { count, line, by } = *self;
        if found == count {
            return Ok(());
        }
        let cause = if found < count {
            "it is cut off, or the count is wrong"
        } else {
            "the count is wrong"
        };
        Err(ReadError::at(
            line,
            format!("{by} declares {count} points, but the file has {found}: {cause}"),
        ))
    }
}
