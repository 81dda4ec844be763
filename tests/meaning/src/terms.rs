//! The options of one layer of a check, all of which are fixed when it is compiled.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Inputs {
    Unnamed,
    One,
    Several,
}

/// How the machines and the map are written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spelling {
    Attributes,
    /// With attributes, and no `==` on histories and internal fields.
    WithoutEquality,
    ByHand,
}

#[derive(Clone, Copy, Debug)]
pub struct Terms {
    pub inputs: Inputs,
    pub max_skip: usize,
    /// `None` for a rank.
    pub max_stutter: Option<u8>,
    pub spec_rank: bool,
    pub waiting: bool,
    pub history: bool,
    pub machine_halts: bool,
    pub spec_halts: bool,
    pub spec_chooses: bool,
    /// Whether the specification has internal fields.
    pub spec_hides: bool,
    pub spelling: Spelling,
}
