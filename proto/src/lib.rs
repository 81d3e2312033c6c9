//! The gRPC protocol of melt.
