//! The hypervisor's mutations, which follow the paper's list.

crate::mutations! {
    1 SAVE_TAKES_WRONG_PC Functional "save takes the wrong pc for the faulting instruction";
    2 RESTORE_INSTALLS_RAW_PTO Functional "restore installs the guest's own PTO, not the shadow table";
    3 HOST_MODE_CHOOSES_TABLE Functional "the host's mode chooses the page table, not the guest's";
    4 FETCH_AT_PC Functional "the handler fetches at pc, not dpc";
    5 NO_ADVANCE_AFTER_PTO Functional "the pcs stay put after a write to PTO";
    6 NO_ADVANCE_AFTER_PTL Functional "the pcs stay put after a write to PTL";
    7 REBUILD_WITH_OLD_PTO Functional "the shadow table is rebuilt with the old PTO";
    8 REBUILD_WITH_OLD_PTL Functional "the shadow table is rebuilt with the old PTL";
    9 ENTRY_READ_WITHOUT_ORIGIN Functional "the fault handler reads the guest's entry without its origin";
    10 HPT_OFF_BY_ONE Functional "the host page table's index is off by one";
    11 SPT_OFF_BY_ONE Functional "the shadow table's index is off by one";
    12 SWITCH_WITHOUT_YIELD Functional "the scheduler switches guests without a yield";
    13 MEMORIES_OVERLAP Functional "neighbouring guests' memories overlap by a page";
    14 EXCEPTION_STAYS_PENDING Functional "an exception stays pending after it is handled";
}
