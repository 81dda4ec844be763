//! What the machines of a case do, as data.

use std::rc::Rc;

/// How far back each of the concrete machine's three memories is recorded.
pub const DEPTHS: [usize; 3] = [3, 1, 2];

/// One change to a machine's three memories, or to its dictionary.
#[derive(Clone, Debug)]
pub enum Edit {
    Write { mem: usize, at: usize, value: u8 },
    Replace { mem: usize, cells: Vec<u8> },
    Copy { mem: usize, from: usize },
    CloneFrom { mem: usize, from: usize },
    Swap(usize, usize),
    SwapCells { mem: usize, cells: [usize; 2] },
    Resize { mem: usize, len: usize },
    Fill { mem: usize, value: u8 },
    Set { key: u8, value: Option<u8> },
    Update { key: u8, value: u8 },
    ClearDict,
    ReplaceDict(Vec<(u8, u8)>),
}

/// Applies edits to `[&mut Mem; 3]` and a `Dict`, or to `[&mut Vec; 3]` and a `BTreeMap`.
macro_rules! apply {
    ($edits:expr, $mems:expr, $dict:expr) => {{
        use $crate::script::Edit;
        let (mut mems, dict) = ($mems, $dict);
        for edit in $edits.iter().cloned() {
            match edit {
                Edit::Write { mem, at, value } if at < mems[mem].len() => mems[mem][at] = value,
                Edit::Write { .. } => {}
                Edit::Replace { mem, cells } => *mems[mem] = cells.into_iter().collect(),
                Edit::Copy { mem, from } => *mems[mem] = mems[from].clone(),
                Edit::CloneFrom { mem, from } => {
                    if let Ok([mem, from]) = mems.get_disjoint_mut([mem, from]) {
                        (**mem).clone_from(from);
                    }
                }
                Edit::Swap(a, b) => {
                    if let Ok([a, b]) = mems.get_disjoint_mut([a, b]) {
                        std::mem::swap(*a, *b);
                    }
                }
                Edit::SwapCells { mem, cells: [a, b] } if a.max(b) < mems[mem].len() => {
                    mems[mem].swap(a, b);
                }
                Edit::SwapCells { .. } => {}
                Edit::Resize { mem, len } => mems[mem].resize(len, 0),
                Edit::Fill { mem, value } => mems[mem].fill(value),
                Edit::Set { key, value: Some(value) } => _ = dict.insert(key, value),
                Edit::Set { key, value: None } => _ = dict.remove(&key),
                Edit::Update { key, value } => {
                    dict.get_mut(&key).into_iter().for_each(|old| *old = value);
                }
                Edit::ClearDict => dict.clear(),
                Edit::ReplaceDict(entries) => *dict = entries.into_iter().collect(),
            }
        }
    }};
}

pub(crate) use apply;

/// Where one of the specification's memories is to be found in the concrete machine.
#[derive(Clone, Copy, Debug)]
pub struct Lens {
    pub mem: usize,
    /// `None` reads the memory itself, not its history.
    pub back: Option<usize>,
    pub start: usize,
    pub len: usize,
}

impl Lens {
    /// The start and the length, cut to fit.
    pub fn within(&self, cells: usize) -> (usize, usize) {
        let start = self.start.min(cells);
        (start, self.len.min(cells - start))
    }
}

/// The plain part of the concrete state, which each step sets anew.
#[derive(Clone, Debug)]
pub struct Controls {
    /// Whether the next step records the first memory and `word`, and whether the third and its
    /// own word. The second memory is always recorded.
    pub gates: [bool; 2],
    pub words: [u8; 2],
    pub words_back: [usize; 2],
    pub lenses: [Lens; 3],
    /// Laid over the last lens, and over the dictionary.
    pub pending: Vec<(usize, u8)>,
    pub pending_keys: Vec<(u8, Option<u8>)>,
    pub retired: usize,
    pub rank: u8,
}

#[derive(Clone, Debug)]
pub struct Cycle {
    pub edits: Vec<Edit>,
    pub controls: Controls,
}

#[derive(Clone, Debug)]
pub struct SpecStep {
    pub edits: Vec<Edit>,
    pub words: [u8; 2],
}

#[derive(Clone, Debug)]
pub struct Case {
    pub mems: [Vec<u8>; 3],
    pub controls: Controls,
    pub cycles: Rc<[Cycle]>,
    pub spec: Rc<[SpecStep]>,
    /// The lowest layer's steps. Its one memory is the specification's last, a step ago.
    pub top: Rc<[Vec<Edit>]>,
}
