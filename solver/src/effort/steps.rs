//! The steps that kernels count, and the work of each.
//!
//! The figures are nanoseconds on the benchmark machine, averaged over the benchmark
//! groups. `bench/run.py work` shows how well they still hold.

use melt_data::Work;

use super::clock;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Step(f64);

impl Step {
    // Preprocessing, and setting a test up
    /// A point of the k-d tree.
    pub const TREE: Step = Step(150.0);
    /// A point of the Delaunay triangulation.
    pub const DELAUNAY: Step = Step(520.0);
    /// A point of a triangulation that is checked.
    pub const TILING: Step = Step(230.0);
    /// A point of a triangulation that is made Delaunay again.
    pub const RELAX: Step = Step(250.0);
    /// A point, in a pass over the edges of a triangulation.
    pub const SCAN: Step = Step(65.0);
    /// A point or a near pair, in counting an index.
    pub const COUNT_PAIRS: Step = Step(33.0);
    /// A point or a pair, in listing the closest pairs.
    pub const LIST_PAIRS: Step = Step(150.0);
    /// An edge that may have no separator.
    pub const SEPARATE: Step = Step(6000.0);

    // Listing separators
    /// A point near the edge.
    pub const NEIGHBOUR: Step = Step(100.0);
    /// A pair of those that crosses it.
    pub const SEPARATOR: Step = Step(300.0);
    /// A point anywhere at which a separator ends.
    pub const CROSSING_END: Step = Step(1000.0);
    /// A pair that a third point may block.
    pub const EDGE_TEST: Step = Step(500.0);

    // Local search
    /// A step in choosing and gathering a cavity.
    pub const LOOKOUT: Step = Step(23.0);
    /// A triangle tried by the dynamic program.
    pub const POLYGON: Step = Step(10.5);
    /// A triangle that is put back or replaced.
    pub const REWRITE: Step = Step(250.0);
    /// An edge tested for a flip in a metric.
    pub const FLIP: Step = Step(50.0);
    /// A triangle that a metric is estimated from.
    pub const METRIC: Step = Step(50.0);
    /// A point, in finding the triangles of a spot.
    pub const OUTLINE: Step = Step(10.0);

    // Windows
    /// An empty triangle at a centre.
    pub const STAR: Step = Step(18.0);
    /// A side of one that is stored.
    pub const WINDOW: Step = Step(11.0);
    /// A triangle that is pruned.
    pub const PRUNE: Step = Step(35.0);
    /// A pair, in a pass over all.
    pub const WINDOW_PAIR: Step = Step(10.0);

    // Building candidates
    /// A side of a triangle in the sweep.
    pub const OFFER: Step = Step(75.0);
    /// The same in a later pass.
    pub const SIFT: Step = Step(5.0);
    /// A candidate whose direction and offset are computed.
    pub const PLACE: Step = Step(80.0);
    /// One that is sorted by them.
    pub const SORT: Step = Step(70.0);
    /// A side of one, which learns its new number.
    pub const RENUMBER: Step = Step(30.0);
    /// A corner of one, which gets its place in a star.
    pub const CORNER: Step = Step(40.0);
    /// A pair that may be locally minimal.
    pub const LINK: Step = Step(19.0);
    /// A support, in the check of pentagons.
    pub const PENTAGON: Step = Step(67.0);
    /// A pair that it parts.
    pub const PART: Step = Step(20.0);
    /// A pair that is tested again, for a lower horizon.
    pub const NARROW: Step = Step(15.0);
    /// A link of a compacted copy.
    pub const COMPACT: Step = Step(5.0);

    // Probing
    /// A link of a candidate that goes.
    pub const REMOVE: Step = Step(3.0);
    /// A link of one that comes back.
    pub const RESTORE: Step = Step(1.5);
    /// The counters of a candidate that are copied.
    pub const COPY: Step = Step(0.25);
    /// A candidate that has gone in every case so far.
    pub const INTERSECT: Step = Step(1.3);
    /// A candidate at a centre, in finding its slot.
    pub const WEDGE: Step = Step(18.0);
    /// A centre, in choosing the next.
    pub const CENTRE: Step = Step(30.0);
    /// A candidate, in a pass over all.
    pub const PASS: Step = Step(10.0);

    // Domains
    /// Two pieces of a polygon that are tried together.
    pub const PIECE: Step = Step(2.0);

    // Least length
    /// A step in the search for diamonds, or a point in summing the total.
    pub const SIGHT: Step = Step(230.0);
    /// A triangle whose edges are numbered, or an edge that is sorted around its ends.
    pub const COMPLEX: Step = Step(380.0);
    /// A triangle whose reduced cost is computed.
    pub const PRICE: Step = Step(8.0);
    /// A triangle beside an edge that is balanced.
    pub const TRADE: Step = Step(20.0);
    /// A triangle in a sweep of scaling.
    pub const SCALE: Step = Step(18.0);

    // Threads
    /// Waking a test's threads, and waiting for the last.
    pub const BARRIER: Step = Step(30_000.0);
    /// A byte of a thread's result that is copied to its place.
    pub const MOVE: Step = Step(0.4);

    // Engines
    /// A literal or term of a model, to build it and again to load it.
    pub const TERM: Step = Step(100.0);
    /// A pair of edges that may cross.
    pub const CROSSING: Step = Step(25.0);
    /// One of CaDiCaL's own ticks.
    pub const CADICAL_TICK: Step = Step(20.0);
    /// A non-zero that HiGHS is given.
    pub const HIGHS_SETUP: Step = Step(2000.0);
    /// The same in a round of cuts and heuristics at the root.
    pub const HIGHS_ROOT: Step = Step(550.0);
    /// The same in a simplex iteration.
    pub const HIGHS_ITERATION: Step = Step(3.0);
    /// A byte of an LRAT proof.
    pub const PROOF_BYTE: Step = Step(100.0);

    pub fn times(self, count: usize) -> Work {
        Work((self.0 * count as f64) as u64)
    }

    /// Puts so many on this thread's clock.
    #[inline]
    pub fn spend(self, count: usize) {
        clock::advance(self.times(count));
    }
}
