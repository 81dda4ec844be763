//! The attributes of Refine.
