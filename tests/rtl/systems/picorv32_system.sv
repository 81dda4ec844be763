// PicoRV32, with M and C, and a memory that answers unless it is stalled.
module picorv32_system (
    input  logic        clk,
    input  logic        resetn,
    input  logic        stall,
    output logic        trap, mem_valid, mem_instr, mem_la_read, mem_la_write, pcpi_valid,
    output logic [ 3:0] mem_wstrb,
    output logic [31:0] mem_addr, mem_wdata, mem_la_addr, result
);
  logic [31:0] mem_rdata;
  wire mem_ready = mem_valid && !stall;

  picorv32 #(.PROGADDR_RESET(32'h8000_0080), .ENABLE_MUL(1), .ENABLE_DIV(1), .COMPRESSED_ISA(1)) core (
      .mem_la_wdata(), .mem_la_wstrb(), .pcpi_insn(), .pcpi_rs1(), .pcpi_rs2(), .pcpi_wr('0),
      .pcpi_rd('0), .pcpi_wait('0), .pcpi_ready('0), .irq('0), .eoi(), .trace_valid(), .trace_data(), .*
  );

  ram ram (
      .fetch_address('0), .fetched(), .address(mem_addr), .enables(mem_ready ? mem_wstrb : '0),
      .stored(mem_wdata), .loaded(mem_rdata), .*
  );
endmodule
