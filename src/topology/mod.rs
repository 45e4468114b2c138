//! Generalized maps of any dimension.
