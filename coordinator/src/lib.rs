//! The sweep coordinator of melt.
