//! A hypervisor with shadow page tables.
