//! The integer programs and searches of Fekete, Hellmann, Hemmer, Schmidt and Troegel.
