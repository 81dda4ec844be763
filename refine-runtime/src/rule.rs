//! The step rule. Every driver decides every step here.

/// What one concrete step amounts to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// The specification takes a step to the same state.
    Match,
    /// The mapped state stayed as it was, and the rank fell.
    Stutter,
    /// The mapped state changed in a way that the specification does not allow.
    Forbidden,
    /// The mapped state stayed as it was, and the rank did not fall.
    Stuck,
}

/// Applies the rule of WEB refinement to one concrete step. Call it to write a driver of your own.
///
/// `unchanged` says whether the mapped state is the one from before the step, and `rank_fell`
/// whether the rank is lower than it was. `spec_follows` steps the specification and says whether
/// it reached the mapped state. It is not called for a stutter, so it may step in place, and a
/// step that could be either, as in `jump .`, counts as the stutter that it is.
///
/// # Errors
///
/// Whatever `spec_follows` returns.
///
/// # Example
///
/// ```
/// use refine_runtime::{Verdict, judge};
///
/// let spec_moves_on = || Ok::<_, ()>(false);
/// assert_eq!(judge(true, true, spec_moves_on), Ok(Verdict::Stutter));
/// assert_eq!(judge(true, false, spec_moves_on), Ok(Verdict::Stuck));
/// ```
#[inline(always)]
pub fn judge<E>(
    unchanged: bool,
    rank_fell: bool,
    spec_follows: impl FnOnce() -> Result<bool, E>,
) -> Result<Verdict, E> {
    Ok(if unchanged && rank_fell {
        Verdict::Stutter
    } else if spec_follows()? {
        Verdict::Match
    } else if unchanged {
        Verdict::Stuck
    } else {
        Verdict::Forbidden
    })
}
