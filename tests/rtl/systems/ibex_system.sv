// Ibex, with its clock gate, and a memory that grants unless it is stalled and answers a cycle later.
module ibex_system (
    input  logic                  clk_i,
    input  logic                  rst_ni,
    input  logic [ 1:0]           stall,
    output logic                  instr_req_o, data_req_o, data_we_o, core_sleep_o, double_fault_seen_o,
    output logic [ 3:0]           data_be_o,
    output logic [31:0]           instr_addr_o, data_addr_o, data_wdata_o, result,
    output ibex_pkg::crash_dump_t crash_dump_o
);
  logic instr_rvalid_i, data_rvalid_i;
  logic [31:0] instr_rdata_i, data_rdata_i, fetched, loaded;
  wire instr_gnt_i = instr_req_o && !stall[0];
  wire data_gnt_i = data_req_o && !stall[1];

  ibex_top core (
      .test_en_i('0), .ram_cfg_i('0), .hart_id_i('0), .boot_addr_i(32'h8000_0000), .scan_rst_ni('1),
      .instr_rdata_intg_i('0), .instr_err_i('0), .data_wdata_intg_o(), .data_rdata_intg_i('0),
      .data_err_i('0), .irq_software_i('0), .irq_timer_i('0), .irq_external_i('0), .irq_fast_i('0),
      .irq_nm_i('0), .scramble_key_valid_i('0), .scramble_key_i('0), .scramble_nonce_i('0),
      .scramble_req_o(), .debug_req_i('0), .fetch_enable_i(ibex_pkg::IbexMuBiOn), .alert_minor_o(),
      .alert_major_internal_o(), .alert_major_bus_o(), .*
  );

  ram ram (
      .clk(clk_i), .fetch_address(instr_addr_o), .address(data_addr_o),
      .enables(data_gnt_i && data_we_o ? data_be_o : '0), .stored(data_wdata_o), .*
  );

  always_ff @(posedge clk_i) begin
    {instr_rvalid_i, data_rvalid_i} <= {instr_gnt_i, data_gnt_i};
    {instr_rdata_i, data_rdata_i}   <= {fetched, loaded};
  end
endmodule
