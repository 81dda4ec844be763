//! Catches the panics of users' code, quietly, with their message and place.

use std::cell::{Cell, RefCell};
use std::fmt::{self, Display};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::ViolationKind;
use crate::choices::Endless;

thread_local! {
    static CATCHING: Cell<bool> = const { Cell::new(false) };
    static PLACE: RefCell<Option<String>> = const { RefCell::new(None) };
}

#[derive(Clone, Debug)]
pub(crate) enum Caught {
    Panic { message: String, place: Option<String> },
    EndlessDraws,
}

/// Runs `work`. The state that it touched is not used again after a panic, except in the report.
#[inline]
pub(crate) fn catch<T>(work: impl FnOnce() -> T) -> Result<T, Caught> {
    install_hook();
    let was_catching = CATCHING.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    CATCHING.set(was_catching);
    result.map_err(|payload| Caught::new(&*payload))
}

/// Puts a hook in front of the existing one, which still gets every panic but ours. Where a panic
/// aborts there is nothing to catch, and the message must be seen.
fn install_hook() {
    static INSTALL: Once = Once::new();
    if cfg!(panic = "abort") || INSTALL.is_completed() || std::thread::panicking() {
        return;
    }
    INSTALL.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if CATCHING.get() {
                PLACE.set(info.location().map(ToString::to_string));
            } else {
                previous(info);
            }
        }));
    });
}

impl Caught {
    #[cold]
    fn new(payload: &(dyn std::any::Any + Send)) -> Self {
        let place = PLACE.take();
        if payload.is::<Endless>() {
            return Self::EndlessDraws;
        }
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or_else(|| payload.downcast_ref::<&str>().copied());
        Self::Panic { message: text.unwrap_or("(the payload is not text)").into(), place }
    }

    pub(crate) fn kind(&self) -> ViolationKind {
        match self {
            Self::Panic { .. } => ViolationKind::Panic,
            Self::EndlessDraws => ViolationKind::Incomplete,
        }
    }
}

impl Display for Caught {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Panic { message, place: Some(place) } => write!(f, "{message} (at {place})"),
            Self::Panic { message, place: None } => f.write_str(message),
            Self::EndlessDraws => write!(
                f,
                "more than {} choices were drawn at once; bound the loop that draws them",
                Endless::LIMIT
            ),
        }
    }
}
