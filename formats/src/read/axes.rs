//! Which of some names, of columns, keys or attributes, stand for x and y.
//!
//! Names count in pairs that differ in their axis alone, as `x_coord` and `y_coord` do.

use super::advice::Advice;
use super::error::{ReadError, quote};
use super::options::{Column, Columns};
use super::rows::Rows;

/// The spellings of x, y and z, the most telling first.
const SYSTEMS: [[&[&str]; 3]; 3] = [
    [&["x"], &["y"], &["z"]],
    [&["east", "easting"], &["north", "northing"], &[]],
    [LONGITUDE, &["lat", "latitude"], &[]],
];
const LONGITUDE: &[&str] = &["lon", "lng", "long", "longitude"];

/// Words that leave an axis a position: synonyms, units and reference systems.
const POSITION_WORDS: &str = "pos point location loc axis value map utm gps wgs84 decimal \
                              deg degrees dd n s e w m km cm mm ft meters metres";
/// Words that make it something else.
const MEASURE_WORDS: &str = "err error sigma std sd var uncertainty accuracy residual delta \
                             offset shift size vel velocity speed force";

/// Bounds the work on pairs.
const MAX_PARTS: usize = 256;

/// Coordinates that were found by name, as positions among the names.
#[derive(Clone, Default)]
pub(super) struct Named {
    pub columns: [usize; 2],
    pub z: Option<usize>,
    pub is_geographic: bool,
    /// Whether the names, or the user, say that this is the position.
    pub is_position: bool,
    /// Another pair that could be x and y.
    rival: Option<String>,
}

impl Named {
    pub fn guessed(columns: [usize; 2]) -> Named {
        Named { columns, ..Named::default() }
    }

    pub fn notice(&self, rows: &mut Rows) {
        if self.is_geographic {
            rows.caveat(
                "longitude is taken as x and latitude as y, in the plane: lengths are \
                 not distances on the globe",
            );
        }
        if let Some(rival) = &self.rival {
            rows.notice_rival(rival);
        }
    }
}

/// The `wanted` columns, or else those of x and y. `None` if `names` lacks one. An error
/// has no line yet.
pub(super) fn find(
    names: &[&str],
    wanted: Option<&Columns>,
) -> Option<Result<Named, ReadError>> {
    let Some(wanted) = wanted else { return paired(names) };
    let [x, y] = wanted.pair()?.each_ref().map(|column| column.among(names));
    match (&x[..], &y[..]) {
        (&[x], &[y]) if x != y => {
            Some(Ok(Named { is_position: true, ..Named::guessed([x, y]) }))
        }
        // x, y and z mean the axes, whatever their columns are called.
        ([], _) | (_, []) => {
            let named = paired(names)?.ok()?;
            let found = [Some(named.columns[0]), Some(named.columns[1]), named.z];
            let [x, y] = wanted.axes()?.map(|axis| found[axis]);
            Some(Ok(Named { columns: [x?, y?], z: None, ..named }))
        }
        _ => Some(Err(ReadError::new("the names in --columns are ambiguous here"))),
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Meaning {
    Position,
    Unknown,
    Measure,
}

/// A name with an axis among its words.
struct Part {
    column: usize,
    system: usize,
    axis: usize,
    /// Its other words.
    rest: Vec<String>,
    /// Those of them that say more than that it is a position.
    stem: Vec<String>,
}

fn parts(names: &[&str]) -> Vec<Part> {
    let mut parts = Vec::new();
    for (column, name) in names.iter().enumerate() {
        let words = words(name);
        for (at, word) in words.iter().enumerate() {
            let Some((system, axis)) = axis_of(word) else { continue };
            let rest = [&words[..at], &words[at + 1..]].concat();
            let mut stem = rest.clone();
            stem.retain(|word| axis_of(word).is_none() && !is_in(POSITION_WORDS, word));
            parts.push(Part { column, system, axis, rest, stem });
        }
    }
    parts.sort_by_key(|part| part.stem.len());
    parts.truncate(MAX_PARTS);
    parts
}

/// The less, the more clearly a pair is the position.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    meaning: Meaning,
    is_mismatched: bool,
    system: usize,
    is_qualified: bool,
}

impl Rank {
    fn of(x: &Part, y: &Part) -> Option<Rank> {
        let is_pair = [x.axis, y.axis] == [0, 1] && x.column != y.column;
        (is_pair && x.system == y.system && x.stem == y.stem).then(|| Rank {
            meaning: match x.stem.iter().any(|word| is_in(MEASURE_WORDS, word)) {
                true => Meaning::Measure,
                false if x.stem.is_empty() => Meaning::Position,
                false => Meaning::Unknown,
            },
            is_mismatched: x.rest != y.rest,
            system: x.system,
            is_qualified: !x.rest.is_empty(),
        })
    }

    /// `lat_deg` does not beat `lat_min`, but a plain `lat` does.
    fn clearly_beats(self, other: Rank) -> bool {
        let is_clear =
            !self.is_qualified || other.is_mismatched || self.system != other.system;
        other.meaning == Meaning::Measure
            || self.meaning == Meaning::Position && self < other && is_clear
    }
}

fn paired(names: &[&str]) -> Option<Result<Named, ReadError>> {
    let parts = parts(names);
    let all = parts.iter().flat_map(|x| parts.iter().map(move |y| (x, y)));
    let mut pairs: Vec<(Rank, [usize; 2], &Part)> = all
        .filter_map(|(x, y)| Some((Rank::of(x, y)?, [x.column, y.column], x)))
        .collect();
    pairs.sort_by_key(|&(rank, columns, _)| (rank, columns));
    let &(best, columns, x) =
        pairs.first().filter(|p| p.0.meaning != Meaning::Measure)?;
    let mut rivals = pairs.iter().filter(|pair| pair.1 != columns);
    if let Some(&(_, rival, _)) = rivals.clone().find(|pair| !best.clearly_beats(pair.0))
    {
        return Some(Err(ambiguous(names, [&columns, &rival], "x and y")));
    }
    let is_z = |z: &&Part| z.axis == 2 && (z.stem == x.stem || z.stem.is_empty());
    Some(Ok(Named {
        columns,
        z: parts.iter().find(is_z).filter(|_| x.system == 0).map(|z| z.column),
        is_geographic: words(names[x.column]).iter().any(|w| LONGITUDE.contains(&&**w)),
        is_position: best.meaning == Meaning::Position,
        rival: rivals
            .find(|pair| !pair.1.iter().any(|column| columns.contains(column)))
            .map(|pair| describe(names, &pair.1)),
    }))
}

/// Refuses to choose between two sets of columns that could both be `what`.
pub(super) fn ambiguous(names: &[&str], choices: [&[usize]; 2], what: &str) -> ReadError {
    let [first, second] = choices.map(|columns| describe(names, columns));
    // A shell would split or expand other names.
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_.".contains(c);
    let spelled = |&column: &usize| match names.get(column).map(|name| name.parse()) {
        Some(Ok(Column::Name(name)))
            if name.chars().all(is_plain)
                && name.len() <= 40
                && Column::Name(name.clone()).among(names) == [column] =>
        {
            name
        }
        _ => (column + 1).to_string(),
    };
    let flag = |columns: &[usize]| {
        format!("--columns {}", columns.iter().map(spelled).collect::<Vec<_>>().join(","))
    };
    ReadError::new(format!("ambiguous columns: {first}, or {second}, could be {what}"))
        .advise([
            Advice::new("for the former", flag(choices[0])),
            Advice::new("for the latter", flag(choices[1])),
        ])
}

/// Columns by their names, or by their numbers if they have none.
pub(super) fn describe(names: &[&str], columns: &[usize]) -> String {
    let one = |&column: &usize| {
        names.get(column).map_or(format!("column {}", column + 1), |name| quote(name))
    };
    columns.iter().map(one).collect::<Vec<_>>().join(" and ")
}

/// The words of a name, in lower case: "posX (m)" has pos, x and m, and "xcoord" has x.
fn words(name: &str) -> Vec<String> {
    /// Of a longer text, which is no name.
    const MAX_WORDS: usize = 16;
    // Whole rows of numbers are asked, when a header is looked for.
    if !name.chars().any(char::is_alphabetic) {
        return Vec::new();
    }
    let mut spaced = String::new();
    let mut after_lower = false;
    for c in name.chars() {
        if after_lower && c.is_uppercase() {
            spaced.push(' ');
        }
        after_lower = c.is_lowercase();
        spaced.extend(c.to_lowercase());
    }
    for synonym in ["coordinates", "coordinate", "coords", "coord", "position", "pos"] {
        spaced = spaced.replace(synonym, " pos ");
    }
    let words = spaced.split(|c: char| !c.is_alphanumeric()).filter(|w| !w.is_empty());
    words.take(MAX_WORDS).map(str::to_owned).collect()
}

fn is_in(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed.eq_ignore_ascii_case(word))
}

/// The system and the axis that a word spells.
fn axis_of(word: &str) -> Option<(usize, usize)> {
    let spells = |axis: &&[&str]| axis.iter().any(|s| s.eq_ignore_ascii_case(word));
    (0..).zip(SYSTEMS).find_map(|(at, axes)| Some((at, axes.iter().position(spells)?)))
}

pub(super) fn names_an_axis(name: &str) -> bool {
    axis_of(name).is_some()
}

pub(super) fn names_an_id(name: &str) -> bool {
    words(name).last().is_some_and(|w| is_in("id index idx no nr node name label", w))
}

/// A plain `geo` is often a country's code, and `.geo` is Earth Engine's geometry.
pub(super) fn names_a_geometry(name: &str) -> bool {
    name == ".geo"
        || words(name).last().is_some_and(|w| is_in("geom geometry geojson wkt wkb", w))
}
