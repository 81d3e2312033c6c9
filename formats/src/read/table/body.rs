//! Reads a table's rows, once its layout is known.

use super::layout::Layout;
use super::numbers::{Spelling, is_numeric};
use super::plain;
use super::records::{Record, Records};
use crate::read::error::{ReadError, quote};
use crate::read::lines::Lines;
use crate::read::number::is_integer;
use crate::read::options::{Delimiter, ReadOptions};
use crate::read::rows::Rows;

/// Which rows below the first are spelled as integers, as counts and indices are.
#[derive(Default)]
pub(super) struct Spelled {
    pub rows: usize,
    /// How many x are, and how many y.
    pub integers: [usize; 2],
    /// How many rows have two.
    pub integer_rows: usize,
    /// How many such rows end the table.
    pub integer_rows_at_end: usize,
}

impl Spelled {
    fn add(&mut self, [x, y]: [bool; 2]) {
        self.rows += 1;
        self.integers[0] += usize::from(x);
        self.integers[1] += usize::from(y);
        self.integer_rows += usize::from(x && y);
        self.integer_rows_at_end = if x && y { self.integer_rows_at_end + 1 } else { 0 };
    }
}

pub(super) fn read(
    lines: &Lines,
    delimiter: Delimiter,
    layout: &Layout,
    options: &ReadOptions,
    rows: &mut Rows,
) -> Result<Spelled, ReadError> {
    let mut body = Body {
        layout,
        delimiter,
        spelling: Spelling::new(options.decimal),
        spelled: Spelled::default(),
        commented_row: None,
        odd_row: None,
        has_sections: false,
    };
    let mut records = Records::new(lines, delimiter);
    let mut record = Record::default();
    let mut last_row = Record::default();
    while records.read(&mut record)? {
        if body.take(&record, rows)? {
            std::mem::swap(&mut record, &mut last_row);
            if body.take_plain_rows(&mut records.lines, rows)? {
                last_row.fields.clear();
            }
        }
    }
    if options.columns.is_none() {
        check_not_summary(&last_row)?;
    }
    body.finish(rows)
}

struct Body<'a> {
    layout: &'a Layout,
    delimiter: Delimiter,
    spelling: Spelling,
    spelled: Spelled,
    /// The first comment that would be a row without its `#`.
    commented_row: Option<usize>,
    /// The first row of another width, where the user's positions allow such.
    odd_row: Option<usize>,
    has_sections: bool,
}

impl Body<'_> {
    /// Whether the record was a point.
    fn take(&mut self, record: &Record, rows: &mut Rows) -> Result<bool, ReadError> {
        let Layout { columns, first_line, .. } = *self.layout;
        if record.is_comment {
            // Where names come first, "#7" may be one.
            if !columns.contains(&0)
                && columns.iter().all(|&c| is_numeric(record.field(c)))
            {
                self.commented_row.get_or_insert(record.line);
            }
            return Ok(false);
        }
        if record.line < first_line {
            return Ok(false);
        }
        if record.is_section() {
            self.has_sections = true;
            return Ok(false);
        }
        match self.layout.check_width(record, self.delimiter) {
            Err(_) if self.layout.takes_any_width => {
                self.odd_row.get_or_insert(record.line);
            }
            checked => checked?,
        }
        let fields = columns.map(|column| record.field(column));
        let [x, y] = fields.map(|field| self.spelling.plain(record.line, field));
        rows.push(record.line, [&x?, &y?])?;
        if record.line > first_line {
            self.spelled.add(fields.map(is_integer));
        }
        Ok(true)
    }

    /// Consumes the lines that hold just `x y`, and tells whether there were any.
    fn take_plain_rows(
        &mut self,
        lines: &mut Lines,
        rows: &mut Rows,
    ) -> Result<bool, ReadError> {
        if self.layout.columns != [0, 1] || self.layout.width != 2 {
            return Ok(false);
        }
        let first_line = lines.number;
        let takes_points = self.spelling.is_settled_on_points();
        while let Some(row) = plain::row(lines.rest.as_bytes(), self.delimiter.byte())
            && (takes_points || row.is_integer == [true; 2])
        {
            rows.push_parsed(row.point)
                .map_err(|fault| ReadError::at(lines.number, fault))?;
            self.spelled.add(row.is_integer);
            lines.rest = &lines.rest[row.bytes..];
            lines.number += 1;
        }
        Ok(lines.number > first_line)
    }

    fn finish(self, rows: &mut Rows) -> Result<Spelled, ReadError> {
        self.spelling.finish(self.delimiter, rows)?;
        if let Some(line) = self.commented_row {
            rows.caveat(format!(
                "line {line}: rows that start with # are skipped as comments; quote a \
                 name that starts so"
            ));
        }
        if let Some(line) = self.odd_row {
            rows.caveat(format!(
                "line {line} and line {} differ in their number of fields, and both are \
                 taken as points; remove any counts, edges or faces",
                self.layout.width_line
            ));
        }
        if self.has_sections {
            rows.notice_constraints("outline and holes");
        }
        Ok(self.spelled)
    }
}

fn check_not_summary(last_row: &Record) -> Result<(), ReadError> {
    let is_summary = |field: &&&str| {
        ["total", "totals", "sum", "mean", "average"]
            .contains(&field.trim_end_matches(':').to_lowercase().as_str())
    };
    let Some(label) = last_row.fields.iter().find(is_summary) else { return Ok(()) };
    Err(ReadError::at(
        last_row.line,
        format!(
            "the row {} looks like a summary; remove it, or rename it if it is a point",
            quote(label)
        ),
    ))
}
