//! The top of a table, split by the delimiter that suits it best.

use std::cmp::Reverse;

use super::numbers::is_numeric;
use super::records::{Record, Records};
use crate::read::error::ReadError;
use crate::read::lines::{Lines, SAMPLE_LINES};
use crate::read::options::Delimiter;

/// In order of preference, where several fit equally well.
const DELIMITERS: [Delimiter; 5] = [
    Delimiter::Tab,
    Delimiter::Semicolon,
    Delimiter::Pipe,
    Delimiter::Comma,
    Delimiter::Space,
];

pub(super) struct Sample<'a> {
    pub delimiter: Delimiter,
    /// No comments, but for the last one before each other record: it may be a header.
    pub records: Vec<Record<'a>>,
    /// Why splitting stopped early.
    pub failure: Option<ReadError>,
}

impl<'a> Sample<'a> {
    pub fn take(lines: &Lines<'a>, given: Option<Delimiter>) -> Sample<'a> {
        let delimiters = given.as_ref().map_or(&DELIMITERS[..], std::slice::from_ref);
        let samples = delimiters.iter().map(|&delimiter| Sample::split(lines, delimiter));
        samples.min_by_key(|sample| Reverse(sample.fit())).expect("there are delimiters")
    }

    fn split(lines: &Lines<'a>, delimiter: Delimiter) -> Sample<'a> {
        let mut sample = Sample { delimiter, records: Vec::new(), failure: None };
        let mut records = Records::new(lines, delimiter);
        let mut record = Record::default();
        while sample.records.len() < SAMPLE_LINES {
            match records.read(&mut record) {
                Ok(true) => {
                    sample
                        .records
                        .pop_if(|last| last.is_comment() && record.is_comment());
                    sample.records.push(record.clone());
                }
                end => {
                    sample.failure = end.err();
                    break;
                }
            }
        }
        sample
    }

    /// Greater is better: many rows with numbers, no numbers stuck together, and rows of
    /// one width.
    fn fit(&self) -> (usize, usize, bool) {
        let rows: Vec<&Record> =
            self.records.iter().filter(|record| record.is_row()).collect();
        if rows.is_empty() {
            // Misspelled numbers, or else a failure, say best why nothing is read.
            let near = self.records.iter().filter(|record| record.resembles_a_point());
            return (0, near.count(), self.failure.is_some());
        }
        let is_stuck = |field: &&str| {
            !field.contains(char::is_alphabetic)
                && field.contains([' ', '\t', ',', ';', '|'])
                && !is_numeric(field)
        };
        let is_clean = !rows.iter().any(|row| row.fields.iter().any(is_stuck));
        let is_even = rows.iter().all(|row| row.fields.len() == rows[0].fields.len());
        (rows.len(), usize::from(is_clean), is_even)
    }
}
