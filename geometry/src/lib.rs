//! Exact planar geometry for melt.
