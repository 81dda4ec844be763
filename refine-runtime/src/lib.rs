//! Refine.
