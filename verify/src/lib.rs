//! Independent checker for melt's solutions and certificates.
