//! Numbers as tables spell them: with decimal commas or thousands separators.

use std::borrow::Cow;

use crate::read::advice::Advice;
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

/// Reads the coordinates of one table, which must agree on their decimal mark.
pub(super) struct Spelling {
    given: Option<DecimalMark>,
    /// The first number with a mark: that mark, its line and itself.
    first: Option<(char, usize, String)>,
    /// Whether a number proves that the mark is not one of thousands.
    is_proved: bool,
}

impl Spelling {
    pub fn new(given: Option<DecimalMark>) -> Spelling {
        Spelling { given, first: None, is_proved: false }
    }

    /// Whether further numbers with one point and nothing else need no looking at.
    pub fn is_settled_on_points(&self) -> bool {
        self.given == Some(DecimalMark::Point)
            || self.is_proved && matches!(self.first, Some(('.', ..)))
    }

    pub fn plain<'a>(
        &mut self,
        line: usize,
        field: &'a str,
    ) -> Result<Cow<'a, str>, ReadError> {
        match self.given.map(|mark| (mark, plain(field, mark))) {
            Some((DecimalMark::Comma, Cow::Borrowed(text))) if text.contains('.') => {
                let cause = "has a decimal point, despite --decimal comma";
                return Err(ReadError::at(line, format!("{} {cause}", quote(field))));
            }
            Some((_, number)) => return Ok(number),
            None => {}
        }
        let mut marks = field.chars().filter(|c| ['.', ',', ' ', '\''].contains(c));
        let mark = match (marks.next(), marks.next()) {
            (Some('.'), None) => '.',
            (Some(','), None) if is_numeric(field) => ',',
            (Some(_), _) if is_numeric(field) => {
                return Err(ambiguous(line, format!("{} has thousands", quote(field))));
            }
            _ => return Ok(Cow::Borrowed(field)),
        };
        let first = self.first.get_or_insert_with(|| (mark, line, quote(field)));
        if first.0 != mark {
            return Err(ambiguous(line, format!("{} follows {}", quote(field), first.2)));
        }
        self.is_proved = self.is_proved || !is_grouped(field, mark);
        Ok(if mark == ',' { field.replace(',', ".").into() } else { field.into() })
    }

    /// Refuses a table whose numbers could be a thousand times larger than they were
    /// taken to be.
    pub fn finish(self, delimiter: Delimiter, rows: &mut Rows) -> Result<(), ReadError> {
        match self.first.filter(|_| !self.is_proved) {
            Some((_, line, example)) if delimiter == Delimiter::Semicolon => {
                let sense = "is taken to have decimals, not thousands";
                rows.doubt(format!("line {line}: {example} {sense}"), marks());
                Ok(())
            }
            Some((',', line, example)) => {
                Err(ambiguous(line, example + " may have thousands"))
            }
            _ => Ok(()),
        }
    }
}

fn marks() -> [Advice; 2] {
    ["point", "comma"].map(|mark| {
        Advice::new(format!("if a {mark} marks decimals"), format!("--decimal {mark}"))
    })
}

fn ambiguous(line: usize, evidence: String) -> ReadError {
    let message = format!("{evidence}, so the decimal mark is ambiguous");
    ReadError::at(line, message).advise(marks())
}
