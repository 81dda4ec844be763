//! `rtl/habits.sv` runs as it would in a simulator.

#[refine_verilog::verilog(
    top = "habits",
    files = ["tests/rtl/habits.sv"],
    clock = "clk",
    reset = "!rst_n",
    netlist = "tests/rtl/habits.netlist"
)]
struct Habits;

fn for_each_input<T>(read: impl Fn(Habits) -> T) -> [T; 4] {
    [0, 1, 2, 3].map(|a| read(Habits { a, ..Habits::new() }))
}

fn ticked(mut it: Habits) -> Habits {
    it.tick();
    it
}

#[test]
fn a_unique_case_keeps_the_old_value_or_takes_the_first_match() {
    assert_eq!(for_each_input(|it| it.y()), [7, 1, 2, 7]);
    assert_eq!(for_each_input(|it| it.z()), [7, 2, 1, 1]);
    assert_eq!(for_each_input(|it| ticked(it).x0), [9, 1, 2, 9]);
}

#[test]
fn a_full_case_with_no_old_value_gives_zero() {
    assert_eq!(for_each_input(|it| it.listed()), [0, 5, 6, 0]);
    assert_eq!(for_each_input(|it| it.latched()), [0, 5, 6, 0]);
}

#[test]
fn a_variable_of_a_block_without_a_name_keeps_its_name_and_its_start() {
    assert_eq!(Habits::new().ticks, 4);
}

#[test]
fn an_element_that_is_partly_stored_has_its_bits_in_place() {
    assert_eq!(Habits::new().upper, [0x10, 0x20, 0x30, 0x40]);
}

#[test]
fn the_variable_of_a_loop_may_be_shared_or_latched() {
    assert_eq!(for_each_input(|it| ticked(it).shifted[2]), [0, 4, 8, 12]);
    assert_eq!(for_each_input(|it| it.reversed()), [0, 2, 1, 0]);
}

#[test]
fn a_file_whose_name_is_computed_is_watched() {
    assert_eq!(for_each_input(|it| it.looked_up()), [0x11, 0x22, 0, 0x44]);
    assert!(include_str!("rtl/habits.netlist").contains("\"tests/rtl/table.hex\""));
}
