//! The two exact models of a threshold test.

pub(crate) mod separators;
pub(crate) mod triangles;
