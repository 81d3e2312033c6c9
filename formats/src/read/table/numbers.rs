//! Numbers as tables spell them: with decimal commas or thousands separators.

use std::borrow::Cow;

use crate::read::error::{ReadError, quote};
use crate::read::number::{is_number, is_whole};
use crate::read::options::{DecimalMark, Delimiter};
use crate::read::rows::Rows;

/// Whether a field is meant as a number, be it in an unusual spelling or NaN.
pub(super) fn is_numeric(field: &str) -> bool {
    let is_part = |byte: u8| byte.is_ascii_digit() || b".,' eE+-".contains(&byte);
    let is_spelled = field.bytes().all(is_part)
        && !field.ends_with(',')
        && [DecimalMark::Point, DecimalMark::Comma]
            .iter()
            .any(|&mark| plain(field, mark).parse::<f64>().is_ok());
    is_spelled || is_number(field)
}

/// Whether a field could be a number gone wrong, or stands for a missing one.
pub(super) fn is_number_like(field: &str) -> bool {
    const MISSING: [&str; 6] = ["na", "n/a", "#n/a", "null", "none", "-"];
    field
        .trim_start_matches(['-', '+', '.', '(', '['])
        .starts_with(|c: char| c.is_ascii_digit())
        || is_numeric(field)
        || MISSING.iter().any(|word| field.eq_ignore_ascii_case(word))
}

/// Whether `digits` are in groups of three, as in `-12,345,678`.
fn is_grouped(digits: &str, separator: char) -> bool {
    let Some((first, rest)) = digits.trim_start_matches(['-', '+']).split_once(separator)
    else {
        return false;
    };
    is_whole(first)
        && first.len() <= 3
        && !first.starts_with('0')
        && rest.split(separator).all(|group| group.len() == 3 && is_whole(group))
}

/// The number with a decimal point and no thousands separators; unchanged if its
/// separators are misplaced.
fn plain(field: &str, mark: DecimalMark) -> Cow<'_, str> {
    let (mark, other) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let (whole, fraction) = field.split_once(mark).unwrap_or((field, ""));
    match [other, ' ', '\''].into_iter().find(|&separator| is_grouped(whole, separator)) {
        Some(separator) => {
            Cow::Owned(format!("{}.{fraction}", whole.replace(separator, "")))
        }
        None if mark == ',' && field.contains(',') => {
            Cow::Owned(format!("{whole}.{fraction}"))
        }
        None => Cow::Borrowed(field),
    }
}

fn with_given_mark(
    line: usize,
    field: &str,
    mark: DecimalMark,
) -> Result<Cow<'_, str>, ReadError> {
    match plain(field, mark) {
        Cow::Borrowed(text) if mark == DecimalMark::Comma && text.contains('.') => {
            let message =
                format!("{} has a decimal point, despite --decimal comma", quote(field));
            Err(ReadError::at(line, message))
        }
        number => Ok(number),
    }
}

/// Where a mark first appeared, and whether any number proves it to be a decimal mark.
struct Sighting {
    line: usize,
    example: String,
    is_decimal: bool,
}

/// Reads the coordinates of one table, which must agree on their decimal mark.
pub(super) struct Spelling {
    given: Option<DecimalMark>,
    point: Option<Sighting>,
    comma: Option<Sighting>,
}

impl Spelling {
    pub fn new(given: Option<DecimalMark>) -> Spelling {
        Spelling { given, point: None, comma: None }
    }

    /// Whether further numbers with one point and nothing else need no looking at.
    pub fn is_settled_on_points(&self) -> bool {
        self.given == Some(DecimalMark::Point)
            || self.point.as_ref().is_some_and(|point| point.is_decimal)
    }

    pub fn plain<'a>(
        &mut self,
        line: usize,
        field: &'a str,
    ) -> Result<Cow<'a, str>, ReadError> {
        if let Some(mark) = self.given {
            return with_given_mark(line, field, mark);
        }
        // The usual case, quickly. Commas, spaces and apostrophes all come before the
        // minus sign in ASCII.
        if self.is_settled_on_points() && field.bytes().min() >= Some(b'-') {
            return Ok(Cow::Borrowed(field));
        }
        let count =
            |marks: &[u8]| field.bytes().filter(|byte| marks.contains(byte)).count();
        let [points, commas, spaces] = [count(b"."), count(b","), count(b" '")];
        let (sighting, mark) = match (points, commas, spaces) {
            (0, 0, 0) => return Ok(Cow::Borrowed(field)),
            (1, 0, 0) => (&mut self.point, '.'),
            (0, 1, 0) if is_numeric(field) => (&mut self.comma, ','),
            _ if is_numeric(field) => {
                let advice =
                    "name the decimal mark with --decimal point or --decimal comma";
                return Err(ReadError::at(
                    line,
                    format!("{} has thousands separators; {advice}", quote(field)),
                ));
            }
            _ => return Ok(Cow::Borrowed(field)),
        };
        let sighting = sighting.get_or_insert_with(|| Sighting {
            line,
            example: quote(field),
            is_decimal: false,
        });
        sighting.is_decimal = sighting.is_decimal || !is_grouped(field, mark);
        Ok(if mark == ',' {
            Cow::Owned(field.replace(',', "."))
        } else {
            Cow::Borrowed(field)
        })
    }

    /// Refuses a table whose numbers could be a thousand times larger than they were
    /// taken to be.
    pub fn finish(self, delimiter: Delimiter, rows: &mut Rows) -> Result<(), ReadError> {
        const ADVICE: &str = "--decimal point or --decimal comma settles it";
        match (self.point, self.comma) {
            (Some(point), Some(comma)) => Err(ReadError::at(
                point.line.max(comma.line),
                format!(
                    "both {} and {} occur, so the decimal mark is ambiguous; {ADVICE}",
                    point.example, comma.example
                ),
            )),
            (None, Some(Sighting { line, example, is_decimal: false }))
                if delimiter != Delimiter::Semicolon =>
            {
                Err(ReadError::at(
                    line,
                    format!(
                        "{example} is ambiguous: its comma may mark decimals or \
                         thousands; {ADVICE}"
                    ),
                ))
            }
            (Some(Sighting { line, example, is_decimal: false }), None)
            | (None, Some(Sighting { line, example, is_decimal: false }))
                if delimiter == Delimiter::Semicolon =>
            {
                rows.caveat(format!(
                    "line {line}: {example} is taken to have decimals, not thousands; \
                     {ADVICE}"
                ));
                Ok(())
            }
            _ => Ok(()),
        }
    }
}
