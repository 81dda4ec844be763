//! Short designs, each showing one feature of the check.
