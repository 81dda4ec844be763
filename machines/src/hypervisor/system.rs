//! The virtualized system: one processor, one memory, and the hypervisor that shares them out.

use refine_runtime::{Mem, machine};

use super::host::Host;
use super::isa::Special::{Eca, Edata, Edpc, Emode, Epc, Esr, Mode, Ptl, Pto, Sr};
use super::isa::{
    Cause, Code, Exception, HANDLER, Inst, Pcs, RESET, Reg, Regs, SYSTEM, Special, Specials, USER,
};
use super::paging::{GuestTable, Layout, Paging};
use super::{Config, bug};
use crate::mutation::{Bugs, Correct};

// ANCHOR: system
#[machine]
#[derive(Clone, Debug)]
pub struct System<B: Bugs = Correct> {
    #[history(nested)]
    pub host: Host,
    /// Every guest's two page tables, then every guest's memory.
    pub memory: Mem<u32>,
    pub pcbs: Vec<Pcb>,
    /// The guest that has the host processor.
    pub current: usize,
    bugs: B,
}

/// A processor control block: all that the hypervisor knows of one guest.
#[derive(Clone, Debug)]
pub struct Pcb {
    /// The current guest's `pcs` and `regs` are stale here, since the host has them.
    pub pcs: Pcs,
    pub regs: Regs,
    pub special: Specials,
    pub code: Code,
    pub layout: Layout,
}

#[machine]
impl<B: Bugs> System<B> {
    #[step]
    #[inline]
    pub fn step(&mut self) {
        match self.host.pending {
            None => self.host.execute(&mut self.memory),
            Some(exception) => self.hypervisor(exception),
        }
    }
}
// ANCHOR_END: system

impl<B: Bugs> System<B> {
    /// Boots the hypervisor, which is about to run the first guest.
    pub fn new(config: &Config, bugs: B) -> Self {
        let (layouts, host_words) = Layout::plan(config.guests(), config.guest_words(), bugs);
        let mut memory = Mem::new(host_words);
        let mut pcbs = Vec::new();
        for (layout, code) in layouts.into_iter().zip(config.programs()) {
            let (mut regs, special) = (Regs::default(), Specials::default());
            regs[Reg::new(1)] = pcbs.len() as u32;
            Paging { memory: &mut memory, layout, bugs }.boot(GuestTable::of(&special));
            pcbs.push(Pcb { pcs: RESET, regs, special, code: code.clone(), layout });
        }
        let host = Host::new(pcbs[0].code.clone());
        let mut system = Self { host, memory, pcbs, current: 0, bugs };
        system.restore();
        system
    }

    // ANCHOR: hypervisor
    #[inline(never)]
    fn hypervisor(&mut self, exception: Exception) {
        self.save();
        let mut guest = self.guest();
        let in_system_mode = guest.pcb.special[Mode] == SYSTEM;
        match (exception.cause, guest.fetch()) {
            (Cause::Trap, _) if in_system_mode => self.schedule(),
            (Cause::Illegal, Some(inst)) if in_system_mode => guest.emulate(inst, exception),
            (Cause::PageFault, Some(Inst::Sw { rs, .. })) => guest.redo_store(rs, exception),
            _ => guest.inject(exception),
        }
        if self.bugs.has(bug::SWITCH_WITHOUT_YIELD) && exception.cause != Cause::Trap {
            self.schedule();
        }
        self.restore();
        self.host.pending = self.bugs.has(bug::EXCEPTION_STAYS_PENDING).then_some(exception);
    }
    // ANCHOR_END: hypervisor

    fn save(&mut self) {
        let (pcb, host) = (&mut self.pcbs[self.current], &self.host);
        pcb.regs = host.regs;
        pcb.pcs.dpc =
            if self.bugs.has(bug::SAVE_TAKES_WRONG_PC) { host.epcs.pc } else { host.epcs.dpc };
        pcb.pcs.pc = host.epcs.pc;
    }

    /// Guests always run in host user mode. Their own mode chooses the page table.
    fn restore(&mut self) {
        let (pcb, host) = (&self.pcbs[self.current], &mut self.host);
        let mode =
            if self.bugs.has(bug::HOST_MODE_CHOOSES_TABLE) { host.mode } else { pcb.special[Mode] };
        if mode == SYSTEM {
            host.pto = pcb.layout.hpt;
            host.ptl = pcb.layout.last_page();
        } else {
            host.pto = if self.bugs.has(bug::RESTORE_INSTALLS_RAW_PTO) {
                pcb.special[Pto]
            } else {
                pcb.layout.spt
            };
            host.ptl = pcb.layout.last_shadowed(pcb.special[Ptl]);
        }
        host.pcs = pcb.pcs;
        host.regs = pcb.regs;
        host.mode = USER;
    }

    /// Round robin.
    fn schedule(&mut self) {
        self.current = if self.current + 1 < self.pcbs.len() { self.current + 1 } else { 0 };
        self.host.code = self.pcbs[self.current].code.clone();
    }

    fn guest(&mut self) -> Guest<'_, B> {
        let (pcb, bugs) = (&mut self.pcbs[self.current], self.bugs);
        Guest { paging: Paging { memory: &mut self.memory, layout: pcb.layout, bugs }, pcb, bugs }
    }
}

/// The current guest, stopped and saved, in the hypervisor's hands.
struct Guest<'a, B> {
    pcb: &'a mut Pcb,
    paging: Paging<'a, B>,
    bugs: B,
}

impl<B: Bugs> Guest<'_, B> {
    /// The instruction that faulted.
    fn fetch(&self) -> Option<Inst> {
        let address =
            if self.bugs.has(bug::FETCH_AT_PC) { self.pcb.pcs.pc } else { self.pcb.pcs.dpc };
        self.pcb.code.get(address as usize).copied()
    }

    /// Does for a guest in system mode what the host refused to do in user mode.
    fn emulate(&mut self, inst: Inst, exception: Exception) {
        let pcb = &mut *self.pcb;
        match inst {
            Inst::Movi2s { sd, rs } => {
                let value = pcb.regs[rs];
                self.write_special(sd, value);
            }
            Inst::Movs2i { rd, ss } => {
                pcb.regs[rd] = pcb.special[ss];
                pcb.regs[0] = 0;
                self.advance();
            }
            Inst::Rfe => {
                pcb.pcs = Pcs { dpc: pcb.special[Edpc], pc: pcb.special[Epc] };
                pcb.special[Mode] = pcb.special[Emode];
                pcb.special[Sr] = pcb.special[Esr];
            }
            _ => self.inject(exception),
        }
    }

    fn write_special(&mut self, special: Special, value: u32) {
        let old = GuestTable::of(&self.pcb.special);
        self.pcb.special[special] = value;
        if let Pto | Ptl = special {
            self.paging.move_table(old, GuestTable::of(&self.pcb.special));
        }
        if !(self.bugs.has(bug::NO_ADVANCE_AFTER_PTO) && special == Pto
            || self.bugs.has(bug::NO_ADVANCE_AFTER_PTL) && special == Ptl)
        {
            self.advance();
        }
    }

    /// The host refused a store. That is the guest's own fault, or else the store is to a page of
    /// its table, which only the hypervisor protects.
    fn redo_store(&mut self, rs: Reg, fault: Exception) {
        let table = GuestTable::of(&self.pcb.special);
        let address = match self.pcb.special[Mode] {
            SYSTEM => Some(fault.data),
            _ => self.paging.translate_store(table, fault.data),
        };
        match address.filter(|&address| address < self.pcb.layout.words) {
            Some(address) => {
                self.paging.store(table, address, self.pcb.regs[rs]);
                self.advance();
            }
            None => self.inject(fault),
        }
    }

    /// Passes an exception on to the guest's own handler.
    fn inject(&mut self, exception: Exception) {
        let Pcb { pcs, special, .. } = self.pcb;
        special[Eca] = exception.cause as u32;
        special[Edata] = exception.data;
        special[Esr] = std::mem::take(&mut special[Sr]);
        special[Emode] = std::mem::replace(&mut special[Mode], SYSTEM);
        Pcs { dpc: special[Edpc], pc: special[Epc] } = std::mem::replace(pcs, HANDLER);
    }

    fn advance(&mut self) {
        let Pcs { pc, .. } = self.pcb.pcs;
        self.pcb.pcs = Pcs { dpc: pc, pc: pc.wrapping_add(1) };
    }
}
