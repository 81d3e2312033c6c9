//! Plain columns, CSV and TSV.
//!
//! The top of the file suggests one delimiter and one layout. Every line must then agree
//! with them, or it is shown. At the end, `doubts` looks for rows that are no points.

mod body;
mod columns;
mod doubts;
mod geometry;
mod layout;
mod numbers;
mod plain;
mod records;
mod sample;

use super::error::ReadError;
use super::lines::Lines;
use super::options::{Delimiter, ReadOptions};
use super::rows::Rows;
use sample::Sample;

pub(super) fn read(
    mut lines: Lines,
    options: &ReadOptions,
    rows: &mut Rows,
) -> Result<(), ReadError> {
    let hint = separator_hint(&mut lines);
    let sample = Sample::take(&lines, options.delimiter.or(hint));
    let layout = layout::find(&sample, options, rows)
        .map_err(|error| sample.failure.clone().unwrap_or(error))?;
    let is_integer = body::read(&lines, &layout, options, rows)?;
    if let Some(declared) = layout.declared {
        return declared.check(rows.len());
    }
    doubts::settle(&lines, &layout, &is_integer, options, rows);
    Ok(())
}

/// Consumes Excel's first line `sep=;`.
fn separator_hint(lines: &mut Lines) -> Option<Delimiter> {
    let mut after = lines.clone();
    let delimiter = after.next_verbatim()?.strip_prefix("sep=")?.parse().ok()?;
    *lines = after;
    Some(delimiter)
}
