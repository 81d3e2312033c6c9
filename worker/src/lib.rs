//! The cluster worker of melt.
