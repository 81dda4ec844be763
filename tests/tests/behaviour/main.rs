//! What users can count on, tested through the public interface.

mod plain_rust;
mod views;
