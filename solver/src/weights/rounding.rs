//! Rounds the relaxation to a triangulation with few short edges, for local search.
//!
//! The most even solution mixes many triangulations. Preferring the edges that it uses
//! most, a little at a time, lets it settle on one while the shares stay in balance.
//! That finds the direction in which a dense set can be cut, which local moves cannot.

use melt_geometry::{Edge, Mesh, PointSet};
use rustc_hash::FxHashSet;

use super::Descent;
use crate::Control;
use crate::instance::rough_length;

const MOMENTUM: f32 = 0.97;
/// Between two rises of the preferences.
const PASSES_PER_STAGE: u32 = 10;
const MOST_STAGES: u32 = 300;
/// What a fully used edge gains in each stage.
const REINFORCEMENT: f32 = 0.1;
/// Short edges leave the most room, so the preference falls with the log of the length.
const LENGTH_AVERSION: f32 = 0.7;
const STAGES_OF_AVERSION: u32 = 5;
/// Edges with a smaller share are not worth trying.
const LEAST_SHARE: f32 = 0.02;

/// Changes `mesh` to hold the edges that the relaxation favours.
pub(crate) fn round_into(
    mesh: &mut Mesh,
    points: &PointSet,
    mut descent: Descent,
    control: &Control,
) {
    let log_length = |edge| rough_length(points, edge).ln() as f32;
    for stage in (0..MOST_STAGES).take_while(|_| !control.should_stop()) {
        if stage < STAGES_OF_AVERSION {
            let aversion = LENGTH_AVERSION / STAGES_OF_AVERSION as f32;
            descent.prefer(|edge, _| -aversion * log_length(edge));
        } else {
            descent.prefer(|_, share| REINFORCEMENT * share.min(1.0).sqrt());
        }
        for _ in (0..PASSES_PER_STAGE).take_while(|_| !control.should_stop()) {
            descent.pass(MOMENTUM, 1.0);
        }
        if stage > STAGES_OF_AVERSION && !descent.drop_unused() {
            break;
        }
    }
    let mut favoured: Vec<_> =
        descent.shares().filter(|&(_, share)| share > LEAST_SHARE).collect();
    favoured.sort_unstable_by(|(_, one), (_, other)| other.total_cmp(one));
    insert_greedily(mesh, points, favoured.iter().map(|&(edge, _)| edge));
}

/// Inserts each edge that crosses none of those inserted before it.
fn insert_greedily(
    mesh: &mut Mesh,
    points: &PointSet,
    edges: impl Iterator<Item = Edge>,
) {
    let mut inserted = FxHashSet::default();
    for edge in edges {
        let [a, b] = edge.ends();
        if mesh.walk(points, a, b, |crossed| !inserted.contains(&mesh.edge(crossed))) {
            mesh.force(points, edge);
            inserted.insert(edge);
        }
    }
}
