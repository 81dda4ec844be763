//! What the command line needs from a bundled design.
