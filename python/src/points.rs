//! Points from files and generators.

use melt_formats::ReadOptions;
use melt_geometry::{Generator, PointId};
use pyo3::prelude::*;

use crate::coordinates::Coordinates;
use crate::run::{Limits, interruptibly};
use crate::{bad_input, parse_keyword};

/// The keywords of `melt.read`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct ReadKeywords {
    format: Option<String>,
    columns: Option<String>,
    delimiter: Option<String>,
    decimal: Option<String>,
    skip_lines: usize,
}

/// Every row of a point file, repeats included, the reader's notices, and those of them
/// that change the meaning.
#[pyfunction]
pub(crate) fn read(
    python: Python<'_>,
    content: Vec<u8>,
    keywords: ReadKeywords,
) -> PyResult<(Coordinates, Vec<String>, Vec<String>)> {
    let mut options = ReadOptions::default();
    options.format = parse_keyword("format", keywords.format)?;
    options.columns = parse_keyword("columns", keywords.columns)?;
    options.delimiter = parse_keyword("delimiter", keywords.delimiter)?;
    options.decimal = parse_keyword("decimal", keywords.decimal)?;
    options.skip_lines = keywords.skip_lines;
    interruptibly(python, Limits::default(), move |_| {
        let reading = melt_formats::read_points(&content, &options).map_err(bad_input)?;
        let rows = 0..reading.points.rows() as PointId;
        let rows: Vec<_> = rows.map(|row| reading.points.coordinates(row)).collect();
        Ok((Coordinates::of(&rows), reading.notices, reading.caveats))
    })
}

#[pyfunction]
pub(crate) fn generate(
    python: Python<'_>,
    generator: &str,
    size: usize,
    seed: u64,
) -> PyResult<Coordinates> {
    let generator: Generator = generator.parse().map_err(bad_input)?;
    if !generator.sizes().contains(&size) {
        let (least, most) = generator.sizes().into_inner();
        return Err(bad_input(format_args!(
            "{generator} takes n from {least} to {most}"
        )));
    }
    interruptibly(python, Limits::default(), move |_| {
        Ok(Coordinates::of(&generator.generate(size, seed)))
    })
}
