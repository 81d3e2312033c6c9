//! Points in brackets, as Python, NumPy, Julia and Mathematica print them.
//!
//! ```text
//! (0.5, 1)      [(0.5, 1), (2, 3)]      array([[0.5 1. ]      {{0.5, 1}, {2, 3}}
//! (2, 3)                                       [2.  3. ]])
//! ```

use super::error::{ReadError, quote};
use super::lines::Lines;
use super::number::is_number;
use super::options::Columns;
use super::rows::Rows;
use super::{json, wkt};

const OPENERS: [char; 3] = ['(', '[', '{'];
const CLOSERS: [char; 3] = [')', ']', '}'];

#[derive(Clone, Copy)]
enum Token<'a> {
    Open,
    Close,
    Value(&'a str),
}

/// The next token of a line. Names of types and variables, as in `points = [Point(`, are
/// passed over.
fn next_token<'a>(rest: &mut &'a str) -> Option<Token<'a>> {
    let is_gap = |c: char| c.is_whitespace() || matches!(c, ',' | ';' | '=');
    loop {
        *rest = rest.trim_start_matches(is_gap);
        if let Some(after) = rest.strip_prefix(OPENERS) {
            *rest = after;
            return Some(Token::Open);
        }
        if let Some(after) = rest.strip_prefix(CLOSERS) {
            *rest = after;
            return Some(Token::Close);
        }
        let end =
            rest.find(|c| is_gap(c) || OPENERS.contains(&c) || CLOSERS.contains(&c));
        let (word, after) = rest.split_at(end.unwrap_or(rest.len()));
        *rest = after;
        let is_name = word.starts_with(char::is_alphabetic)
            && (after.starts_with(OPENERS) || after.trim_start().starts_with('='));
        match word {
            "" => return None,
            // NumPy's `dtype=float32`.
            "dtype" => *rest = &after[after.find(CLOSERS).unwrap_or(after.len())..],
            _ if is_name => {}
            _ => return Some(Token::Value(word)),
        }
    }
}

fn tokens(lines: Lines<'_>) -> impl Iterator<Item = (usize, Token<'_>)> {
    lines.flat_map(|line| {
        let mut rest = line.text;
        std::iter::from_fn(move || Some((line.number, next_token(&mut rest)?)))
    })
}

/// Whether the text starts with brackets around two numbers, and is neither JSON nor
/// WKT.
pub(super) fn is_tuples(lines: &Lines) -> bool {
    let mut depth = 0usize;
    let mut numbers = 0;
    for (_, token) in tokens(lines.clone()) {
        match token {
            Token::Open => depth += 1,
            Token::Close if depth > 1 => depth -= 1,
            Token::Value(value) if depth > 0 && is_number(value) => numbers += 1,
            _ => return false,
        }
        if numbers == 2 {
            let is_wkt =
                lines.peek().is_some_and(|line| wkt::starts_with_geometry(line.text));
            return !is_wkt && !json::is_valid(lines.rest);
        }
    }
    false
}

pub(super) fn read(
    lines: Lines,
    columns: Option<&Columns>,
    rows: &mut Rows,
) -> Result<(), ReadError> {
    let unnamed = || ReadError::new("tuples have no names; give --columns as positions");
    let chosen = columns.map(|c| c.in_a_tuple().ok_or_else(unnamed)).transpose()?;
    // For each open bracket, its line and how many values were pending before it.
    let mut open: Vec<(usize, usize)> = Vec::new();
    let mut values = Vec::new();
    let mut point_depth = None;
    let mut is_list_closed = false;
    for (line, token) in tokens(lines) {
        match token {
            Token::Open => open.push((line, values.len())),
            Token::Value(value) if open.is_empty() || !is_number(value) => {
                let message =
                    format!("expected a number in brackets, found {}", quote(value));
                return Err(ReadError::at(line, message));
            }
            Token::Value(value) => values.push(value),
            Token::Close => {
                let (_, pending) =
                    open.pop().ok_or(ReadError::at(line, "a bracket closes nothing"))?;
                is_list_closed |= point_depth.is_some_and(|depth| open.len() < depth);
                // One value in brackets is that value, as in `np.float64(0.5)`.
                if values.len() <= pending + 1 {
                    continue;
                }
                if pending > 0 || *point_depth.get_or_insert(open.len()) != open.len() {
                    let message = "this tuple is nested unlike the points before it";
                    return Err(ReadError::at(line, message));
                }
                if is_list_closed {
                    return Err(ReadError::several_instances(line, "a second list"));
                }
                rows.push(line, point(line, &values, chosen)?)?;
                values.clear();
            }
        }
        if open.len() <= point_depth.unwrap_or(0) && !values.is_empty() {
            let message = format!("{} stands outside the tuples", quote(values[0]));
            return Err(ReadError::at(line, message));
        }
    }
    match (open.last(), values.first()) {
        (Some(&(line, _)), _) => {
            Err(ReadError::at(line, "a bracket is never closed: is the file cut off?"))
        }
        (None, Some(value)) => Err(ReadError::new(format!("{} has no y", quote(value)))),
        (None, None) => Ok(()),
    }
}

fn point<'a>(
    line: usize,
    values: &[&'a str],
    chosen: Option<[usize; 2]>,
) -> Result<[&'a str; 2], ReadError> {
    match (chosen, values) {
        (Some(columns), _) => Ok(columns.map(|c| values.get(c).copied().unwrap_or(""))),
        (None, &[x, y]) => Ok([x, y]),
        (None, [_, _, _]) => Err(ReadError::not_planar(line, "a tuple of three numbers")),
        _ => Err(ReadError::at(line, format!("a tuple of {} numbers", values.len()))),
    }
}
