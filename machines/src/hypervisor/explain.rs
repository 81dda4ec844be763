//! Words reports in terms of guests and instructions.

use refine_runtime::Explain;

use super::isa::{Code, SYSTEM, Special};
use super::{Guests, System};
use crate::mutation::Bugs;

pub struct Wording;

impl<B: Bugs> Explain<System<B>, Guests> for Wording {
    fn action(&self, spec: &Guests) -> Option<String> {
        let guest = spec.guests.get(spec.current)?;
        let mode = if guest.special[Special::Mode] == SYSTEM { "system" } else { "user" };
        let inst = instruction(&guest.code, guest.pcs.dpc);
        Some(format!("guest {} in {mode} mode, {inst}", spec.current))
    }

    fn stages(&self, system: &System<B>) -> Vec<(String, String)> {
        let host = &system.host;
        let (running, handling) = match host.pending {
            None => (instruction(&host.code, host.pcs.dpc), String::new()),
            Some(exception) => (String::new(), format!("{:?}", exception.cause)),
        };
        vec![("host".into(), running), ("hypervisor".into(), handling)]
    }

    fn name(&self, path: &str) -> Option<String> {
        let (guest, field) = path.strip_prefix("guests[")?.split_once("].")?;
        let index = |array| field.strip_prefix(array)?.strip_suffix(']')?.parse::<usize>().ok();
        let field = match (index("regs["), index("special[")) {
            (Some(number), _) => format!("r{number}"),
            (_, Some(number)) => Special::ALL.get(number)?.to_string(),
            _ => field.trim_start_matches("pcs.").into(),
        };
        Some(format!("guest {guest} {field}"))
    }
}

fn instruction(code: &Code, address: u32) -> String {
    match code.get(address as usize) {
        Some(inst) => format!("{address}: {inst}"),
        None => format!("{address}: past the end of the program"),
    }
}
