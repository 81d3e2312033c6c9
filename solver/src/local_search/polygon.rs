//! The cheapest triangulation of a polygon, by dynamic programming over the diagonals
//! that can occur.
//!
//! Counter-clockwise triangles that glue to the polygon's boundary always tile it, so no
//! visibility test is needed, and the polygon may touch itself.

use melt_geometry::{Edge, PointId, PointSet};

/// Pricing a diagonal takes about as long as trying this many triangles.
const WORK_PER_PIECE: u64 = 2;

/// The cheapest way to fill the corners from some start up to `end`, the closing diagonal
/// included.
#[derive(Clone, Copy)]
struct Piece {
    end: u32,
    /// The point at `end`.
    point: PointId,
    filling: Filling,
}

/// A cost, and the corner opposite the closing diagonal. One integer holds both, so that
/// keeping the cheaper of two takes no branch.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Filling(u64);

impl Filling {
    const APEX_BITS: u32 = 20;
    const NONE: Filling = Filling(u64::MAX);
    /// Two costs of this size still add up without overflow.
    const HIGHEST_COST: u64 = u64::MAX >> (Filling::APEX_BITS + 2);

    fn new(cost: u64, apex: usize) -> Filling {
        Filling(cost << Filling::APEX_BITS | apex as u64)
    }

    fn cost(self) -> u64 {
        self.0 >> Filling::APEX_BITS
    }

    fn apex(self) -> u32 {
        (self.0 % (1 << Filling::APEX_BITS)) as u32
    }
}

/// Buffers, kept between polygons.
#[derive(Default)]
pub(super) struct Triangulator {
    pieces: Vec<Piece>,
    /// For each start, its range of `pieces`, by rising end.
    ranges: Vec<(usize, usize)>,
    /// For each end, the best filling so far from the present start.
    row: Vec<Filling>,
    /// One bit for each end that has a filling.
    reached: Vec<u64>,
    /// Triangles tried so far.
    pub work: u64,
}

impl Triangulator {
    /// The triangulation with the cheapest diagonals, unless it costs over `ceiling` or
    /// takes over `most_steps` steps. It is in the form that `Mesh::refill` takes.
    pub fn cheapest(
        &mut self,
        points: &PointSet,
        corners: &[PointId],
        ceiling: u64,
        most_steps: u64,
        mut cost: impl FnMut(Edge) -> u64,
    ) -> Option<Vec<[u32; 3]>> {
        if corners.len() >= 1 << Filling::APEX_BITS {
            return None;
        }
        let ceiling = ceiling.min(Filling::HIGHEST_COST);
        let last = corners.len() - 1;
        let give_up = self.work + most_steps;
        self.reset(corners.len());
        for start in (0..last).rev() {
            let first_piece = self.pieces.len();
            let mut next = Some((start + 1, Filling::new(0, 0)));
            while let Some((end, filling)) = next {
                let mut total = filling.cost();
                if end > start + 1 && end - start < last {
                    total += cost(Edge::new(corners[start], corners[end]));
                }
                if total <= ceiling {
                    self.pieces.push(Piece {
                        end: end as u32,
                        point: corners[end],
                        filling: Filling::new(total, filling.apex() as usize),
                    });
                    self.extend(points, [corners[start], corners[end]], end, total);
                }
                next = self.take_next(end);
            }
            self.ranges[start] = (first_piece, self.pieces.len());
            if self.work > give_up {
                return None;
            }
        }
        self.read_off(last as u32)
    }

    fn reset(&mut self, corners: usize) {
        self.pieces.clear();
        self.ranges.clear();
        self.ranges.resize(corners, (0, 0));
        self.row.resize(corners, Filling::NONE);
        self.reached.resize(corners.div_ceil(64), 0);
    }

    /// Joins the piece from `a` to `b`, which is the corner `apex`, to those from there.
    #[inline(always)]
    fn extend(
        &mut self,
        points: &PointSet,
        [a, b]: [PointId; 2],
        apex: usize,
        cost: u64,
    ) {
        let (from, to) = self.ranges[apex];
        self.work += WORK_PER_PIECE + (to - from) as u64;
        for piece in &self.pieces[from..to] {
            let far = piece.end as usize;
            let is_left = points.turns_left(a, b, piece.point);
            let joined = Filling::new(cost + piece.filling.cost(), apex);
            // The turn is hard to predict, so this has no branch.
            let joined = std::hint::select_unpredictable(is_left, joined, Filling::NONE);
            self.row[far] = self.row[far].min(joined);
            self.reached[far / 64] |= u64::from(is_left) << (far % 64);
        }
    }

    /// Removes the first end that has a filling. None lies before `after`.
    #[inline(always)]
    fn take_next(&mut self, after: usize) -> Option<(usize, Filling)> {
        let mut words = self.reached.iter_mut().enumerate().skip(after / 64);
        let (at, word) = words.find(|(_, word)| **word != 0)?;
        let end = 64 * at + word.trailing_zeros() as usize;
        *word &= *word - 1;
        Some((end, std::mem::replace(&mut self.row[end], Filling::NONE)))
    }

    fn read_off(&self, last: u32) -> Option<Vec<[u32; 3]>> {
        let mut triangles = Vec::with_capacity(last as usize);
        let mut open = vec![(0, last)];
        while let Some((start, end)) = open.pop() {
            if end > start + 1 {
                let (from, to) = self.ranges[start as usize];
                let pieces = &self.pieces[from..to];
                let at = pieces.binary_search_by_key(&end, |piece| piece.end).ok()?;
                let apex = pieces[at].filling.apex();
                triangles.push([start, apex, end]);
                open.extend([(start, apex), (apex, end)]);
            }
        }
        triangles.reverse();
        Some(triangles)
    }
}
