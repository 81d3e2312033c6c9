//! The method of Fekete, Hellmann, Hemmer, Schmidt and Troegel, *Computing MaxMin Edge Length Triangulations*.

mod options;

pub use options::{Crossings, Formulation, PaperOptions, Search};
