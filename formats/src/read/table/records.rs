//! Splits a table into records of fields.
//!
//! A CSV library would not do: it knows neither runs of spaces nor trailing comments, and
//! it lets an unclosed quote swallow the rest of a file without a word.

use super::geometry::is_geometry;
use super::numbers::{is_number_like, is_numeric};
use crate::read::error::{ReadError, quote};
use crate::read::lines::Lines;
use crate::read::number::is_whole;
use crate::read::options::Delimiter;
use crate::read::wkt;

const MAX_FIELDS: usize = 10_000;

/// The words that part the sections of poly2tri's files.
const SECTIONS: [&str; 2] = ["HOLE", "STEINER"];

#[derive(Clone, Default)]
pub(super) struct Record<'a> {
    pub line: usize,
    /// As it stands in the file.
    pub text: &'a str,
    /// Without quotes and outer spaces. A comment's fields are what follows its mark.
    pub fields: Vec<&'a str>,
    /// Whether the text ends with it.
    pub is_last: bool,
}

impl<'a> Record<'a> {
    /// The number of fields up to the last that is not empty.
    pub fn width(&self) -> usize {
        self.fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1)
    }

    pub fn field(&self, column: usize) -> &'a str {
        self.fields.get(column).copied().unwrap_or_default()
    }

    /// Whether it has `width` fields, but for empty ones at its end.
    pub fn fits(&self, width: usize) -> bool {
        (self.width()..=self.fields.len()).contains(&width)
    }

    pub fn error(&self, fault: &str) -> ReadError {
        ReadError::at(self.line, format!("{} {fault}", quote(self.text)))
    }

    /// A row of another width has lost or gained a field, or it is no point at all.
    pub fn misfit(&self, width: usize, delimiter: Delimiter) -> ReadError {
        let found = self.width();
        let hint = match found < width {
            true if self.is_last && is_numeric(self.field(found - 1)) => "is it cut off?",
            false if delimiter == Delimiter::Comma => "numbers with commas need quotes",
            _ => "is it a count or a footer?",
        };
        self.error(&format!("is no row of {width} fields, as every point is: {hint}"))
    }

    pub fn is_comment(&self) -> bool {
        is_comment(self.text)
    }

    pub fn is_count(&self) -> bool {
        !self.is_comment() && self.width() == 1 && is_whole(self.field(0))
    }

    pub fn has_geometry(&self) -> bool {
        self.fields.iter().any(|field| is_geometry(field))
    }

    pub fn holds_a_point(&self) -> bool {
        self.fields.iter().filter(|field| is_numeric(field)).nth(1).is_some()
            || self.has_geometry()
    }

    pub fn resembles_a_point(&self) -> bool {
        self.fields.iter().filter(|field| is_number_like(field)).nth(1).is_some()
            || self.has_geometry()
    }

    pub fn is_row(&self) -> bool {
        !self.is_comment() && self.holds_a_point()
    }

    pub fn is_section(&self) -> bool {
        let is_named = |word: &&str| self.field(0).eq_ignore_ascii_case(word);
        self.width() == 1 && SECTIONS.iter().any(is_named)
    }

    /// Whether it is empty, or a ruled line such as `---,---`.
    fn is_blank(&self) -> bool {
        let is_rule = |field: &str| {
            field.len() >= 3 && field.bytes().all(|byte| b"-=_:+".contains(&byte))
        };
        self.fields.iter().all(|field| field.is_empty() || is_rule(field))
    }
}

pub(super) struct Records<'a> {
    pub lines: Lines<'a>,
    /// `None` for runs of spaces and tabs.
    delimiter: Option<u8>,
}

impl<'a> Records<'a> {
    pub fn new(lines: &Lines<'a>, delimiter: Delimiter) -> Records<'a> {
        let delimiter = (delimiter != Delimiter::Space).then(|| delimiter.byte());
        Records { lines: lines.clone(), delimiter }
    }

    /// Fills `record` with the next one that is not blank; false at the end.
    pub fn read(&mut self, record: &mut Record<'a>) -> Result<bool, ReadError> {
        while !self.lines.rest.is_empty() {
            record.line = self.lines.number;
            record.fields.clear();
            self.skip_spaces();
            let start = self.lines.rest;
            if is_comment(start) {
                let line = self.lines.next_verbatim().unwrap_or_default();
                let comment = line.trim_start_matches(['#', '%', '/']);
                let mut inside =
                    Records { lines: Lines::new(comment, 0), delimiter: self.delimiter };
                // A comment is free text, so it need not split.
                if inside.split(record).is_err() {
                    continue;
                }
            } else {
                self.split(record).map_err(|error| ReadError::at(record.line, error))?;
            }
            record.text = start[..start.len() - self.lines.rest.len()].trim_end();
            if !record.is_blank() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn skip_spaces(&mut self) {
        let is_space = |byte: &u8| {
            matches!(byte, b' ' | b'\t' | b'\x0c') && Some(*byte) != self.delimiter
        };
        let spaces = self.lines.rest.bytes().take_while(is_space).count();
        self.lines.rest = &self.lines.rest[spaces..];
    }

    /// Consumes one record, with its line end.
    fn split(&mut self, record: &mut Record<'a>) -> Result<(), &'static str> {
        loop {
            if record.fields.len() == MAX_FIELDS {
                return Err("more columns than the limit of 10,000");
            }
            self.skip_spaces();
            record.fields.push(if self.lines.rest.starts_with('"') {
                self.quoted_field()?
            } else {
                self.bare_field()
            });
            self.skip_spaces();
            match self.lines.rest.bytes().next() {
                None | Some(b'\n' | b'#') => break,
                Some(byte) if Some(byte) == self.delimiter => {
                    self.lines.rest = &self.lines.rest[1..]
                }
                Some(_) if self.delimiter.is_none() => {}
                Some(_) => return Err("text follows a closing quote"),
            }
        }
        self.lines.next_verbatim();
        record.is_last = self.lines.rest.is_empty();
        Ok(())
    }

    fn bare_field(&mut self) -> &'a str {
        let rest = self.lines.rest;
        let is_end = |byte: u8| {
            self.delimiter
                .map_or(byte.is_ascii_whitespace(), |d| byte == d || byte == b'\n')
        };
        // A geometry needs no quotes around its commas and spaces.
        let start = match rest.starts_with(char::is_alphabetic) {
            true => rest.lines().next().and_then(wkt::extent).unwrap_or(0),
            false => 0,
        };
        // The usual case, quickly: a field without spaces or `#` has nothing to trim.
        let simple =
            rest.bytes().position(|byte| !(b'-'..=b'z').contains(&byte) || byte == b';');
        if let Some(end) =
            simple.filter(|&end| start == 0 && is_end(rest.as_bytes()[end]))
        {
            self.lines.rest = &rest[end..];
            return &rest[..end];
        }
        let end = rest[start..].bytes().position(is_end).map(|end| start + end);
        let mut field = &rest[..end.unwrap_or(rest.len())];
        // Between delimiters, `#` starts a comment only after a number: "Site #3" is a
        // name.
        if let Some(hash) = field.bytes().position(|byte| byte == b'#')
            && field[..hash].trim_end().replace(',', ".").parse::<f64>().is_ok()
        {
            field = &field[..hash];
        }
        self.lines.rest = &rest[field.len()..];
        field.trim()
    }

    fn quoted_field(&mut self) -> Result<&'a str, &'static str> {
        let rest = &self.lines.rest[1..];
        let mut end = 0;
        loop {
            end += rest[end..]
                .find('"')
                .ok_or("a quote is never closed: is the file cut off?")?;
            if !rest[end + 1..].starts_with('"') {
                break;
            }
            end += 2;
        }
        self.lines.number += rest[..end].matches('\n').count();
        self.lines.rest = &rest[end + 1..];
        Ok(rest[..end].trim())
    }
}

/// A cell such as `#N/A` is a spreadsheet's missing value, and starts no comment.
fn is_comment(text: &str) -> bool {
    const ERRORS: [&str; 7] =
        ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];
    (text.starts_with(['#', '%']) || text.starts_with("//"))
        && !ERRORS.iter().any(|error| text.starts_with(error))
}
