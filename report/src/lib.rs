//! Statistics, plots and tables for melt's sweeps.
