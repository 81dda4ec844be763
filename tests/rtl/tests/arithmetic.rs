//! The dividers and multipliers of CVA6 and PicoRV32, against the M extension.

use refine_runtime::{Choices, Search, SearchReport};
use refine_verilog::{Handshakes, InOrder, verilog};

/// An instruction's `funct3`, and its operands.
type Operation = (u8, u64, u64);

fn draw<const WIDTH: u32>(funct3: u8, choices: &mut Choices) -> Operation {
    (funct3 + choices.range(0..4), choices.bits(WIDTH), choices.bits(WIDTH))
}

fn results<const WIDTH: u32>(operations: &[Operation]) -> Vec<u64> {
    let (funct3, a, b) = operations[0];
    let [x, y] = [a, b].map(|bits| i128::from(bits) << (128 - WIDTH) >> (128 - WIDTH));
    let [a, b] = [a, b].map(i128::from);
    let result = match funct3 {
        0 => x * y,
        1 => (x * y) >> WIDTH,
        2 => (x * b) >> WIDTH,
        3 => a.wrapping_mul(b) >> WIDTH,
        4 => x.checked_div(y).unwrap_or(-1),
        5 => a.checked_div(b).unwrap_or(-1),
        6 => x.checked_rem(y).unwrap_or(x),
        _ => a.checked_rem(b).unwrap_or(a),
    };
    vec![result as u64 & u64::MAX >> (64 - WIDTH)]
}

macro_rules! serdiv {
    ($search:ident, $width:tt) => {
        fn $search() -> Result<SearchReport, String> {
            #[verilog(
                                top = "serdiv",
                                files = [
                                    "$CVA6/core/include/cv64a6_imafdc_sv39_config_pkg.sv",
                                    "$CVA6/core/include/riscv_pkg.sv",
                                    "$CVA6/corev_apu/riscv-dbg/src/dm_pkg.sv",
                                    "$CVA6/core/include/ariane_pkg.sv",
                                    "$CVA6/common/submodules/common_cells/src/cf_math_pkg.sv",
                                    "$CVA6/common/submodules/common_cells/src/lzc.sv",
                                    "$CVA6/core/serdiv.sv",
                                ],
                                parameters(WIDTH = $width),
                                clock = "clk_i",
                                reset = "!rst_ni"
                            )]
            struct Divider;

            let bench = Handshakes::with_results(
                Divider::new(),
                |it, operation: Option<Operation>, ready| {
                    // It drops its `ready` as soon as `valid` rises, so that is read first.
                    (it.in_vld_i, it.out_rdy_i) = (false, ready);
                    let is_ready = it.in_rdy_o();
                    it.in_vld_i = is_ready && operation.is_some();
                    let (funct3, a, b) = operation.unwrap_or_default();
                    (it.opcode_i, it.op_a_i, it.op_b_i) = (funct3 & 3 ^ 1, a as _, b as _);
                    let wires = (is_ready, it.out_vld_o().then(|| it.res_o().into()));
                    it.tick();
                    wires
                },
                |choices| draw::<$width>(4, choices),
                results::<$width>,
            );
            Search::new(InOrder, |_| bench.clone()).no_save().run().map_err(|it| it.to_string())
        }
    };
}

serdiv!(narrow_serdiv, 8);
serdiv!(full_serdiv, 64);

/// It tells -1 by comparing its operand with a number of 32 bits.
#[test]
fn a_narrow_serdiv_cannot_divide_minus_one_by_one() {
    let report = narrow_serdiv().unwrap_err();
    assert!(report.starts_with("safety violation"), "{report}");
    assert!(report.contains("op_a_i = 255, module.op_b_i = 1,"), "{report}");
    assert!(full_serdiv().unwrap().matches() > 10_000);
}

macro_rules! coprocessor {
    ($test:ident, $top:tt, $funct3:literal) => {
        #[test]
        fn $test() {
            #[verilog(top = $top, files = ["$PICORV32"], clock = "clk", reset = "!resetn")]
            struct Unit;

            // The core holds an instruction until it is answered, and then pauses for two cycles.
            let bench = Handshakes::with_results(
                Unit::new(),
                |it, operation: Option<Operation>, ready| {
                    let (funct3, a, b) = operation.unwrap_or_default();
                    it.pcpi_valid = operation.is_some();
                    it.pcpi_insn = 0x0200_0033 | u32::from(funct3) << 12;
                    (it.pcpi_rs1, it.pcpi_rs2) = (a as u32, b as u32);
                    let result = (ready && it.pcpi_ready()).then(|| it.pcpi_rd().into());
                    // It cannot stall, so its clock is stopped.
                    (0..u8::from(ready)).for_each(|_| it.tick());
                    it.pcpi_valid &= result.is_none();
                    result.iter().for_each(|_| (0..2).for_each(|_| it.tick()));
                    (result.is_some(), result)
                },
                |choices| draw::<32>($funct3, choices),
                results::<32>,
            );
            Search::new(InOrder, |_| bench.clone()).cases(100).no_save().assert();
        }
    };
}

coprocessor!(picorv32_multiplies, "picorv32_pcpi_mul", 0);
coprocessor!(picorv32_multiplies_fast, "picorv32_pcpi_fast_mul", 0);
coprocessor!(picorv32_divides, "picorv32_pcpi_div", 4);
