//! MA, the three-stage pipeline of the paper.
