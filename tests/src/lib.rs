//! Compiles and runs the examples of the README and the book.
