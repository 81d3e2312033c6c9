//! The linear relaxation of the triangle model, and Farkas certificates that refute it.
//!
//! Give each directed edge a weight, the negative of its reverse's, and each triangle
//! the sum of its counter-clockwise sides. In a triangulation the inner edges cancel, so
//! the triangles together weigh as much as the hull.
//!
//! Each triangle also has a *slot*: the place just above or just below the corner that
//! lies between the other two from left to right.
//!
//! ```text
//!     a ----------- c        abc fills the slot above b. Any other triangle in that
//!       \    ^    /          slot would overlap it, and some triangle has to be there.
//!         \  |  /            So a triangulation has one triangle in each slot.
//!            b
//! ```
//!
//! If the heaviest triangles of all slots together weigh less than the hull, there is no
//! triangulation. Weights are found in floating point, and count only once they pass
//! this check in integers.

mod relaxation;
mod simplex;
#[cfg(test)]
mod tests;

pub(crate) use relaxation::slot_of;
pub(crate) use relaxation::{EdgeWeights, Relaxation};
pub(crate) use simplex::refute_by_highs;
