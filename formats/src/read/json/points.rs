//! The shapes that points take in JSON: tuples, records, and parallel lists.

use super::document::{Document, Value, is_container, is_list, is_object, scalar};
use crate::read::axes::{self, Named};
use crate::read::error::{ReadError, quote};
use crate::read::number::is_number;
use crate::read::options::Columns;
use crate::read::rows::{Rows, check_count};

/// The keys under which a record may keep its point.
const POSITIONS: [&str; 8] =
    ["pos", "position", "point", "location", "coordinates", "coords", "coord", "xy"];

/// Where the first point of a list has its coordinates, and so all must.
struct Shape {
    /// The member that holds the point, if it is not the record itself.
    inside: Option<String>,
    /// Of x, y and z.
    keys: [String; 3],
    named: Named,
}

/// A key of an object, and its value.
type Member<'a> = (String, Value<'a>);

pub(super) struct PointReader<'a> {
    pub document: &'a Document<'a>,
    pub columns: Option<&'a Columns>,
}

impl<'a> PointReader<'a> {
    /// The members that `may_hold` coordinates, and which of them are named as x and y.
    fn named(
        &self,
        object: Value<'a>,
        may_hold: impl Fn(Value) -> bool,
    ) -> Result<Option<(Vec<Member<'a>>, Named)>, ReadError> {
        if !is_object(object) || self.columns.is_some_and(|c| c.positions().is_some()) {
            return Ok(None);
        }
        let mut members = self.document.members(object)?;
        members.retain(|(_, value)| may_hold(value));
        let mut names: Vec<&str> = members.iter().map(|(key, _)| key.as_str()).collect();
        // pandas numbers the columns that have no names.
        if names == ["0", "1"] {
            names = vec!["x", "y"];
        }
        let Some(named) = axes::find(&names, self.columns) else { return Ok(None) };
        // A key that appears twice has a better message.
        self.document.fields(object, ["x", "y"])?;
        let named = named.map_err(|error| error.on(self.document.line(object)))?;
        let is_complete = named.columns.iter().all(|&column| column < members.len());
        Ok(is_complete.then_some((members, named)))
    }

    fn is_tuple(&self, value: Value<'a>) -> Result<bool, ReadError> {
        /// Spares the search from listing a matrix, or all points, to count them.
        const MAX_BYTES: usize = 4096;
        if !is_list(value) || value.get().len() > MAX_BYTES {
            return Ok(false);
        }
        let items = self.document.members(value)?;
        let most = if self.columns.is_some() { usize::MAX } else { 3 };
        let are_numbers = items.iter().all(|(_, item)| is_number(scalar(item)));
        Ok(are_numbers && (2..=most).contains(&items.len()))
    }

    /// The shape of a point that is not inside another record.
    fn plain_shape(&self, value: Value<'a>) -> Result<Option<Shape>, ReadError> {
        if let Some((members, named)) = self.named(value, |v| !is_container(v))? {
            let [x, y] = named.columns.map(|column| members[column].0.clone());
            let z = named.z.map_or("z", |column| &members[column].0).to_owned();
            return Ok(Some(Shape { inside: None, keys: [x, y, z], named }));
        }
        Ok(self.is_tuple(value)?.then(Shape::default))
    }

    fn shape(&self, value: Value<'a>) -> Result<Option<Shape>, ReadError> {
        let plain = self.plain_shape(value)?;
        if plain.is_some() || !is_object(value) {
            return Ok(plain);
        }
        for (key, inner) in
            POSITIONS.into_iter().zip(self.document.fields(value, POSITIONS)?)
        {
            if let Some(shape) =
                inner.map(|inner| self.plain_shape(inner)).transpose()?.flatten()
            {
                return Ok(Some(Shape { inside: Some(key.to_owned()), ..shape }));
            }
        }
        Ok(None)
    }

    pub fn is_point(&self, value: Value<'a>) -> Result<bool, ReadError> {
        Ok(self.shape(value)?.is_some())
    }

    /// The lists of all x and of all y, if `object` has such.
    pub fn parallel_lists(
        &self,
        object: Value<'a>,
    ) -> Result<Option<([Value<'a>; 2], Named)>, ReadError> {
        let Some((members, named)) = self.named(object, is_container)? else {
            return Ok(None);
        };
        if named.z.is_some() {
            let evidence = "there is a list z";
            return Err(ReadError::not_planar(self.document.line(object), evidence));
        }
        Ok(Some((named.columns.map(|column| members[column].1), named)))
    }

    /// The items of a list, or the values of an object.
    pub fn read_list(&self, list: Value<'a>, rows: &mut Rows) -> Result<(), ReadError> {
        let mut run = Run::default();
        self.document.visit(list, |_, point| self.push(point, &mut run, rows))?;
        run.finish(rows);
        Ok(())
    }

    pub fn read_each(
        &self,
        points: &[Value<'a>],
        rows: &mut Rows,
    ) -> Result<(), ReadError> {
        let mut run = Run::default();
        points.iter().try_for_each(|point| self.push(point, &mut run, rows))?;
        run.finish(rows);
        Ok(())
    }

    fn push(
        &self,
        point: Value<'a>,
        run: &mut Run,
        rows: &mut Rows,
    ) -> Result<(), ReadError> {
        let document = self.document;
        let row = rows.len();
        let shape = match &mut run.shape {
            Some(shape) => shape,
            unknown => unknown.insert(self.shape(point)?.unwrap_or_default()),
        };
        let incomplete = || {
            let found = quote(point.get());
            document.error(point, format!("point {row} needs an x and a y: {found}"))
        };
        let inner = match &shape.inside {
            Some(key) => document.fields(point, [key])?[0].ok_or_else(incomplete)?,
            None => point,
        };
        let [x, y, z, id] = match is_object(inner) {
            true => document
                .fields(inner, [&shape.keys[0], &shape.keys[1], &shape.keys[2], "i"])?,
            false => self.tuple(inner)?,
        };
        if z.is_some() && self.columns.is_none() {
            let evidence = format!("point {row} has a third coordinate");
            return Err(ReadError::not_planar(document.line(point), &evidence));
        }
        let (x, y) = x.zip(y).ok_or_else(incomplete)?;
        run.has_other_ids |= id.is_some_and(|id| scalar(id).parse() != Ok(row as f64));
        let coordinates = [document.coordinate(x, row)?, document.coordinate(y, row)?];
        rows.push_parsed(coordinates).map_err(|fault| document.error(point, fault))
    }

    /// `[x, y]`, in the shape of a record's x, y, z and i.
    fn tuple(&self, point: Value<'a>) -> Result<[Option<Value<'a>>; 4], ReadError> {
        let expected = "a point such as {\"x\": 1, \"y\": 2} or [1, 2]";
        let columns = self.columns.map_or(Some([0, 1]), Columns::in_a_tuple);
        let Some(columns) = columns.filter(|_| is_list(point)) else {
            return Err(self.document.unexpected(point, expected));
        };
        let mut values = [None; 4];
        let mut count = 0;
        self.document.visit(point, |_, value| {
            let slot = columns.iter().position(|&column| column == count);
            values[slot.unwrap_or(2)] = Some(value);
            count += 1;
            Ok(())
        })?;
        if count > 3 && self.columns.is_none() {
            return Err(self.document.unexpected(point, expected));
        }
        Ok(values)
    }

    /// Two lists, or two objects with the same keys as pandas writes them.
    pub fn read_parallel(
        &self,
        [xs, ys]: [Value<'a>; 2],
        rows: &mut Rows,
    ) -> Result<(), ReadError> {
        let document = self.document;
        let [x, y] = [document.members(xs)?, document.members(ys)?];
        check_count(x.len()).map_err(|fault| document.error(xs, fault))?;
        if x.len() != y.len() {
            let message =
                format!("there are {} numbers for x and {} for y", x.len(), y.len());
            return Err(document.error(ys, message));
        }
        for ((x_key, x), (y_key, y)) in x.into_iter().zip(y) {
            if x_key != y_key {
                return Err(document.error(y, "x and y differ in their keys"));
            }
            let row = rows.len();
            let point = [document.coordinate(x, row)?, document.coordinate(y, row)?];
            rows.push_parsed(point).map_err(|fault| document.error(x, fault))?;
        }
        Ok(())
    }
}

impl Default for Shape {
    fn default() -> Shape {
        Shape {
            inside: None,
            keys: ["x", "y", "z"].map(str::to_owned),
            named: Named::default(),
        }
    }
}

/// What the points of one list have shown so far.
#[derive(Default)]
struct Run {
    shape: Option<Shape>,
    has_other_ids: bool,
}

impl Run {
    fn finish(self, rows: &mut Rows) {
        if let Some(shape) = self.shape {
            shape.named.notice(rows);
        }
        if self.has_other_ids {
            rows.notice(
                "\"i\" does not count the points; melt numbers them by their order in \
                 the file, from 0",
            );
        }
    }
}
