//! Point files in, solutions and drawings out, for melt.
