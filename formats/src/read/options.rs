//! What settles an ambiguous file.

use std::fmt;
use std::str::FromStr;

/// How to read a file. The default detects everything from the content.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format. Any of the next three options implies [`Format::Table`].
    pub format: Option<Format>,
    /// The columns of a table that hold x and y.
    pub columns: Option<Columns>,
    /// What separates the fields of a table.
    pub delimiter: Option<Delimiter>,
    /// The decimal mark of a table. Once it is given, numbers may have thousands separators.
    pub decimal: Option<DecimalMark>,
    /// Lines to ignore at the top of the file.
    pub skip_lines: usize,
}

impl ReadOptions {
    pub(super) fn describes_a_table(&self) -> bool {
        self.columns.is_some() || self.delimiter.is_some() || self.decimal.is_some()
    }
}

/// A kind of point file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// TSPLIB and CVRPLIB.
    Tsplib,
    /// The `.instance` files of CG:SHOP 2019.
    Cgshop,
    /// CG:SHOP's JSON of 2020, 2025 and 2026, or a bare list of points.
    Json,
    /// Triangle's `.node`.
    Node,
    /// Qhull's input, as `rbox` writes it.
    Qhull,
    /// Plain columns, CSV and TSV.
    Table,
}

impl FromStr for Format {
    type Err = String;

    fn from_str(name: &str) -> Result<Format, String> {
        match name.to_ascii_lowercase().as_str() {
            "tsplib" | "cvrplib" => Ok(Format::Tsplib),
            "cgshop" => Ok(Format::Cgshop),
            "json" => Ok(Format::Json),
            "node" => Ok(Format::Node),
            "qhull" | "rbox" => Ok(Format::Qhull),
            "table" | "csv" | "tsv" | "xy" => Ok(Format::Table),
            _ => Err("expected tsplib, cgshop, json, node, qhull or table".to_owned()),
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_ascii_lowercase())
    }
}

/// Two columns, each by its name in the header or its position from 1: `"east,north"` or `"2,3"`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Columns(pub(super) [Column; 2]);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Column {
    /// Counted from 0.
    Position(usize),
    /// In lower case.
    Name(String),
}

impl FromStr for Columns {
    type Err = String;

    fn from_str(text: &str) -> Result<Columns, String> {
        let column = |text: &str| match text.parse::<usize>() {
            Ok(number) => number.checked_sub(1).map(Column::Position),
            Err(_) => (!text.is_empty()).then(|| Column::Name(text.to_lowercase())),
        };
        match text.split(',').map(str::trim).map(column).collect::<Vec<_>>().as_slice() {
            [Some(x), Some(y)] if x != y => Ok(Columns([x.clone(), y.clone()])),
            _ => Err("expected two different columns, by name or counted from 1, such as x,y or 2,3".to_owned()),
        }
    }
}

/// What separates the fields of a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Delimiter {
    /// One tab.
    Tab,
    /// `;`
    Semicolon,
    /// `|`
    Pipe,
    /// `,`
    Comma,
    /// Any run of spaces and tabs.
    Space,
}

impl FromStr for Delimiter {
    type Err = String;

    fn from_str(name: &str) -> Result<Delimiter, String> {
        match name.to_ascii_lowercase().as_str() {
            "tab" | "\t" | "\\t" => Ok(Delimiter::Tab),
            "semicolon" | ";" => Ok(Delimiter::Semicolon),
            "pipe" | "|" => Ok(Delimiter::Pipe),
            "comma" | "," => Ok(Delimiter::Comma),
            "space" | " " => Ok(Delimiter::Space),
            _ => Err("expected comma, semicolon, tab, pipe or space".to_owned()),
        }
    }
}

/// What stands between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    /// `1234.5` or `1,234.5`
    Point,
    /// `1234,5` or `1.234,5`
    Comma,
}

impl FromStr for DecimalMark {
    type Err = String;

    fn from_str(name: &str) -> Result<DecimalMark, String> {
        match name.to_ascii_lowercase().as_str() {
            "point" | "." => Ok(DecimalMark::Point),
            "comma" | "," => Ok(DecimalMark::Comma),
            _ => Err("expected point or comma".to_owned()),
        }
    }
}
