//! All that is written for the check: which guests a system stands for, and why it cannot hang.

use refine_runtime::{rank, refinement_map};

use super::{Bare, Guests, System};
use crate::mutation::Bugs;

// ANCHOR: map
#[refinement_map(Virtualization)]
pub fn guests<B: Bugs>(system: &System<B>) -> Guests {
    let (host, current) = (&system.host, system.current);
    // Until an exception is handled, the instruction that raised it has not happened.
    let back = usize::from(host.pending.is_some());
    Guests {
        current,
        guests: (system.pcbs.iter().enumerate())
            .map(|(guest, pcb)| Bare {
                pcs: if guest == current { past!(system.host.pcs, back) } else { pcb.pcs },
                regs: if guest == current { host.regs } else { pcb.regs },
                special: pcb.special,
                memory: system.memory.window(pcb.layout.origin as usize, pcb.layout.words as usize),
                code: pcb.code,
            })
            .collect(),
    }
}
// ANCHOR_END: map

// ANCHOR: rank
/// Raising an exception is the only stutter, so the step after it must finish the instruction.
#[rank(Virtualization)]
pub fn nothing_pending<B: Bugs>(system: &System<B>) -> bool {
    system.host.pending.is_none()
}
// ANCHOR_END: rank
