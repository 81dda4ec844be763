//! Composition: the check of a specification against a specification of its own.

use super::{Lockstep, Options};
use crate::{Machine, Rank, RefinementMap, Violation};

/// The layers under a map, which watch its specification `S` as their concrete machine.
pub struct Below<S>(Option<Box<dyn Layer<S>>>);

/// A [`Lockstep`] with its map's type erased.
trait Layer<S> {
    fn observe(&mut self, state: &S) -> Result<(), Violation>;
    fn finish(&mut self, state: &S) -> Result<(), Violation>;
    fn record_trail(&mut self, state: &S, filmed: bool);
    fn layers(&self) -> usize;
    fn matched_layers(&self) -> usize;
    fn write_memory(&self, out: &mut String);
    fn fork(&self) -> Box<dyn Layer<S>>;
}

impl<M: RefinementMap<S> + Rank<S> + 'static, S: Machine + 'static> Layer<S> for Lockstep<M, S> {
    fn observe(&mut self, state: &S) -> Result<(), Violation> {
        self.observe(state).map_err(Violation::in_lower_layer)
    }

    fn finish(&mut self, state: &S) -> Result<(), Violation> {
        self.finish(state).map(drop).map_err(Violation::in_lower_layer)
    }

    fn record_trail(&mut self, state: &S, filmed: bool) {
        self.record_trail(state, None, filmed);
    }

    fn layers(&self) -> usize {
        self.layers()
    }

    fn matched_layers(&self) -> usize {
        self.matched_layers()
    }

    fn write_memory(&self, out: &mut String) {
        out.push('|');
        self.write_memory(out);
    }

    fn fork(&self) -> Box<dyn Layer<S>> {
        Box::new(self.fork())
    }
}

impl<S> Below<S> {
    pub(crate) fn none() -> Self {
        Self(None)
    }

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
    pub(crate) fn start<M>(state: &S, options: Options) -> Result<Self, Violation>
    where
        M: RefinementMap<S> + Rank<S> + 'static,
        S: Machine + 'static,
    {
        const {
            assert!(
                S::HALTS || !M::Spec::HALTS,
                "a middle layer needs `#[halted]` if its specification has it, or an early halt would go unseen"
            );
        }
        let mut lockstep = Lockstep::<M, S>::start(state, None, options)?;
        lockstep.await_step(state).map_err(Violation::in_lower_layer)?;
        Ok(Self(Some(Box::new(lockstep))))
    }

    pub(super) fn observe(&mut self, state: &S) -> Result<(), Violation> {
        self.0.as_mut().map_or(Ok(()), |layer| layer.observe(state))
    }

    pub(super) fn finish(&mut self, state: &S) -> Result<(), Violation> {
        self.0.as_mut().map_or(Ok(()), |layer| layer.finish(state))
    }

    pub(super) fn record_trail(&mut self, state: &S, filmed: bool) {
        if let Some(layer) = &mut self.0 {
            layer.record_trail(state, filmed);
        }
    }

    pub(super) fn layers(&self) -> usize {
        self.0.as_ref().map_or(0, |layer| layer.layers())
    }

    pub(super) fn matched_layers(&self) -> usize {
        self.0.as_ref().map_or(0, |layer| layer.matched_layers())
    }

    pub(super) fn write_memory(&self, out: &mut String) {
        if let Some(layer) = &self.0 {
            layer.write_memory(out);
        }
    }

    pub(super) fn fork(&self) -> Self {
        Self(self.0.as_ref().map(|layer| layer.fork()))
    }
}
