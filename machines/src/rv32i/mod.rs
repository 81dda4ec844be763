//! RV32I: one specification and its pipelines.
