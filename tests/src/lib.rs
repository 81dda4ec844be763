//! Runs the examples of the book as documentation tests. `build.rs` gathers the pages.

#[cfg(doctest)]
include!(concat!(env!("OUT_DIR"), "/pages.rs"));
