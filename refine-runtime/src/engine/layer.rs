//! Composition: the check of a specification against a specification of its own.

use std::any::Any;

use send_wrapper::SendWrapper;

use super::{Lockstep, Options, panics};
use crate::checkable::Checkable;
use crate::{Machine, Rank, RefinementMap, Violation};

/// The layers that a tuple of maps has under its first, whose specification is `S`.
pub struct Layers<S> {
    pub(super) count: usize,
    /// Whether one of them has `waiting`.
    pub(super) wait: bool,
    pub(super) start: fn(&S, Options) -> Result<Below<S>, Violation>,
}

impl<S: Machine> Layers<S> {
    pub(crate) const NONE: Self = Self { count: 0, wait: false, start: |_, _| Ok(Below(None)) };

    /// A middle layer without `#[halted]`, above a specification with it, is refused:
    ///
    /// ```compile_fail,E0080
    /// # use refine_runtime::{Check, machine, refinement_map};
    /// #[machine] #[derive(Clone, Debug)] struct Endless { n: u32 }
    /// #[machine] impl Endless { #[step] fn tick(&mut self) {} }
    /// #[machine] #[derive(Clone, Debug)] struct Halting { n: u32 }
    /// #[machine] impl Halting {
    ///     #[step] fn tick(&mut self) {}
    ///     #[halted] fn done(&self) -> bool { true }
    /// }
    /// #[refinement_map(Upper, max_stutter = 0)]
    /// fn upper(first: &Halting) -> Endless { Endless { n: first.n } }
    /// #[refinement_map(Lower, max_stutter = 0)]
    /// fn lower(middle: &Endless) -> Halting { Halting { n: middle.n } }
    ///
    /// _ = Check::new((Upper, Lower), Halting { n: 0 }).run();
    /// ```
    pub(crate) const fn then<M: RefinementMap<S> + Rank<S> + 'static>(self) -> Self
    where
        S: 'static,
    {
        assert!(self.count == 0, "nest maps to the right: `(A, (B, C))`");
        assert!(
            S::HALTS || !M::Spec::HALTS,
            "a middle layer needs `#[halted]` if its specification has it, or an early halt would go unseen"
        );
        let start = |state: &S, options| {
            let mut lockstep = Lockstep::<M, S>::start(state, None, options)?;
            lockstep.await_step(state).map_err(Violation::in_lower_layer)?;
            Ok(M::__erase(lockstep))
        };
        Self { count: Lockstep::<M, S>::LAYERS, wait: Lockstep::<M, S>::MAY_WAIT, start }
    }
}

/// The running checks of those layers, which watch `S` as their concrete machine.
///
/// This is always `Send`, so that a monitor is whenever its first two machines are. A map's type
/// has no place to say whether the machines further down are, so those that are not known to be
/// are bound to their thread, and panic if another uses them.
pub struct Below<S>(Option<Held<S>>);

enum Held<S> {
    Anywhere(Box<dyn Layer<S> + Send>),
    /// `None` only while it is dropped.
    OnItsThread(Option<SendWrapper<Box<dyn Layer<S>>>>),
}

const ELSEWHERE: &str = "a lower layer of this check is not known to be `Send`, so only the thread \
                         that started the check can go on with it";

/// On another thread the layer cannot be dropped, so it is leaked.
impl<S> Drop for Held<S> {
    fn drop(&mut self) {
        if let Self::OnItsThread(layer) = self {
            std::mem::forget(layer.take_if(|layer| !layer.valid()));
        }
    }
}

/// What one layer has counted.
pub(crate) struct Counts {
    pub(super) map: &'static str,
    pub(super) steps: u64,
    pub(crate) matches: u64,
    pub(crate) waits: u64,
}

/// A [`Lockstep`] with its map's type erased. Each method is that of the same name there.
pub(super) trait Layer<S> {
    fn observe(&mut self, state: &S) -> Result<(), Violation>;
    fn finish(&mut self, state: &S) -> Result<usize, Violation>;
    fn record_trail(&mut self, state: &S, pictured: bool);
    fn fork(&mut self) -> Below<S>;
    fn forget_counts(&mut self);
    fn matched_layers(&self) -> usize;
    fn counts(&self) -> Vec<Counts>;
    fn memory_digest(&self) -> u64;
    fn remembers_the_same(&self, other: &dyn Layer<S>) -> Option<bool>;
    fn as_any(&self) -> &dyn Any;
}

impl<M: RefinementMap<C> + Rank<C> + 'static, C: Checkable + 'static> Layer<C> for Lockstep<M, C> {
    fn observe(&mut self, state: &C) -> Result<(), Violation> {
        let result = panics::catch(|| self.observe(state));
        let result = result.unwrap_or_else(|caught| Err(self.panicked(state, &caught)));
        result.map_err(Violation::in_lower_layer)
    }

    fn finish(&mut self, state: &C) -> Result<usize, Violation> {
        self.finish(state).map(|report| report.matched_layers).map_err(Violation::in_lower_layer)
    }

    fn record_trail(&mut self, state: &C, pictured: bool) {
        self.record_trail(state, None, pictured);
    }

    fn fork(&mut self) -> Below<C> {
        M::__erase(self.fork())
    }

    fn forget_counts(&mut self) {
        self.forget_counts();
    }

    fn matched_layers(&self) -> usize {
        self.matched_layers()
    }

    fn counts(&self) -> Vec<Counts> {
        self.counts()
    }

    fn memory_digest(&self) -> u64 {
        self.memory_digest()
    }

    fn remembers_the_same(&self, other: &dyn Layer<C>) -> Option<bool> {
        self.remembers_the_same(other.as_any().downcast_ref()?)
    }

    fn as_any(&self) -> &dyn Any {
        self
    }
}

/// `Erase(layer).erase()` takes the inherent method where the layer is known to be `Send`, and
/// elsewhere that of [`OnThisThread`].
pub struct Erase<T>(pub T);

impl<M: RefinementMap<C> + Rank<C> + 'static, C: Checkable + 'static> Erase<Lockstep<M, C>>
where
    Lockstep<M, C>: Send,
{
    pub fn erase(self) -> Below<C> {
        Below(Some(Held::Anywhere(Box::new(self.0))))
    }
}

pub trait OnThisThread<C> {
    fn erase(self) -> Below<C>;
}

impl<M: RefinementMap<C> + Rank<C> + 'static, C: Checkable + 'static> OnThisThread<C>
    for Erase<Lockstep<M, C>>
{
    fn erase(self) -> Below<C> {
        Below(Some(Held::OnItsThread(Some(SendWrapper::new(Box::new(self.0))))))
    }
}

impl<S> Default for Below<S> {
    fn default() -> Self {
        Self(None)
    }
}

impl<S> Below<S> {
    pub(super) fn get(&self) -> Option<&dyn Layer<S>> {
        Some(match self.0.as_ref()? {
            Held::Anywhere(layer) => &**layer,
            Held::OnItsThread(layer) => {
                &***layer.as_ref().filter(|it| it.valid()).expect(ELSEWHERE)
            }
        })
    }

    pub(super) fn get_mut(&mut self) -> Option<&mut dyn Layer<S>> {
        Some(match self.0.as_mut()? {
            Held::Anywhere(layer) => &mut **layer,
            Held::OnItsThread(layer) => {
                &mut ***layer.as_mut().filter(|it| it.valid()).expect(ELSEWHERE)
            }
        })
    }

    pub(super) fn observe(&mut self, state: &S) -> Result<(), Violation> {
        self.get_mut().map_or(Ok(()), |layer| layer.observe(state))
    }

    pub(super) fn record_trail(&mut self, state: &S, pictured: bool) {
        self.get_mut().into_iter().for_each(|layer| layer.record_trail(state, pictured));
    }

    #[inline]
    pub(super) fn fork(&mut self) -> Self {
        self.get_mut().map_or(Self(None), Layer::fork)
    }

    pub(super) fn digest(&self) -> u64 {
        self.get().map_or(0, Layer::memory_digest)
    }

    pub(super) fn remembers_the_same(&self, other: &Self) -> Option<bool> {
        self.get()
            .zip(other.get())
            .map_or(Some(true), |(ours, theirs)| ours.remembers_the_same(theirs))
    }
}
