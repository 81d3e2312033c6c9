//! Exact solver for MaxMin edge length triangulations.
