//! How a window numbers its points and its edges.
//!
//! ```text
//!            corner 0  1  2  3  4       The centres come first. Each has a row of the
//!          centre 0    0  1  2  3       edges to all later corners, so an edge's number
//!          centre 1       4  5  6       follows from its ends. All the open edges share
//!                            7  7       the number after those.
//!                               7
//! ```

use melt_geometry::{Edge, PointId, PointSet};

/// A point's place in [`Corners`].
pub(crate) type Corner = u32;

/// What lies left of the way from one corner to another. It also stands for its edge.
pub(crate) type Side = [Corner; 2];

const NONE: Corner = Corner::MAX;

pub(crate) struct Corners {
    ids: Vec<PointId>,
    /// For each row of the point set.
    places: Vec<Corner>,
    /// For each centre, the number of its first edge. One more ends the last row.
    row_starts: Vec<usize>,
}

impl Corners {
    /// None of them is a centre yet.
    pub(super) fn new(points: &PointSet, ids: Vec<PointId>) -> Corners {
        let mut places = vec![NONE; points.rows()];
        (0..).zip(&ids).for_each(|(corner, &id)| places[id as usize] = corner);
        Corners { ids, places, row_starts: vec![0] }
    }

    /// All points as centres, from left to right.
    pub fn of_all(points: &PointSet) -> Corners {
        let mut corners = Corners::new(points, from_left_to_right(points));
        (0..points.len()).for_each(|_| corners.add_centre());
        corners
    }

    /// Makes the next corner a centre.
    pub(super) fn add_centre(&mut self) {
        let later_corners = self.len() - self.row_starts.len();
        self.row_starts.push(self.open_number() + later_corners);
    }

    pub fn len(&self) -> usize {
        self.ids.len()
    }

    pub fn centres(&self) -> &[PointId] {
        &self.ids[..self.row_starts.len() - 1]
    }

    #[inline(always)]
    pub fn is_centre(&self, corner: Corner) -> bool {
        (corner as usize) < self.row_starts.len() - 1
    }

    #[inline(always)]
    pub fn id(&self, corner: Corner) -> PointId {
        self.ids[corner as usize]
    }

    #[inline(always)]
    pub fn of(&self, id: PointId) -> Corner {
        self.places[id as usize]
    }

    #[inline(always)]
    pub fn ids_of<const N: usize>(&self, corners: [Corner; N]) -> [PointId; N] {
        corners.map(|corner| self.id(corner))
    }

    #[inline(always)]
    pub fn edge(&self, side: Side) -> Edge {
        self.ids_of(side).into()
    }

    #[inline(always)]
    pub fn is_open(&self, [a, b]: Side) -> bool {
        !self.is_centre(a.min(b))
    }

    #[inline(always)]
    pub fn edge_number(&self, [a, b]: Side) -> usize {
        match self.is_open([a, b]) {
            true => self.open_number(),
            false => self.row_starts[a.min(b) as usize] + (a.abs_diff(b) - 1) as usize,
        }
    }

    /// Twice its edge's number, plus one if it runs towards the earlier corner.
    #[inline(always)]
    pub fn side_number(&self, side @ [a, b]: Side) -> usize {
        2 * self.edge_number(side) + usize::from(a > b)
    }

    /// How many numbers the edges take, the open ones included.
    pub fn edge_numbers(&self) -> usize {
        self.open_number() + 1
    }

    #[inline(always)]
    fn open_number(&self) -> usize {
        self.row_starts[self.row_starts.len() - 1]
    }

    /// All pairs with a centre, by their numbers. Each runs towards its later corner.
    pub fn edges(&self) -> impl Iterator<Item = Side> + use<> {
        let end = self.len() as Corner;
        let row = move |centre| (centre + 1..end).map(move |later| [centre, later]);
        (0..self.centres().len() as Corner).flat_map(row)
    }

    pub(super) fn edges_at(&self, centre: Corner) -> impl Iterator<Item = Side> + use<> {
        let others = (0..self.len() as Corner).filter(move |&other| other != centre);
        others.map(move |other| [centre, other])
    }
}

/// All points, in lexicographic order.
pub(super) fn from_left_to_right(points: &PointSet) -> Vec<PointId> {
    let mut ids = points.ids().to_vec();
    ids.sort_unstable_by(|&a, &b| points.lexicographic(a, b));
    ids
}

#[inline(always)]
pub(crate) fn reverse([a, b]: Side) -> Side {
    [b, a]
}

/// The sides that a counter-clockwise triangle lies on.
#[inline(always)]
pub(crate) fn sides_of([a, b, c]: [Corner; 3]) -> [Side; 3] {
    [[a, b], [b, c], [c, a]]
}

/// The same triangle, starting at one of its corners.
pub(crate) fn from_corner([a, b, c]: [PointId; 3], first: PointId) -> [PointId; 3] {
    match first {
        _ if first == a => [a, b, c],
        _ if first == b => [b, c, a],
        _ => [c, a, b],
    }
}
