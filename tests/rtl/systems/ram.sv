// 128 KiB that hold a program. The stack, at 1 MiB, wraps round to their top. A store to `tohost`
// is kept in `result`, and `tests/external/cores/programs/start.S` makes that 1 for success.
module ram (
    input  logic        clk,
    input  logic [31:0] fetch_address,
    output logic [31:0] fetched,
    input  logic [31:0] address,
    input  logic [ 3:0] enables,
    input  logic [31:0] stored,
    output logic [31:0] loaded,
    output logic [31:0] result
);
  logic [31:0] words[32768];

  initial $readmemh("program.hex", words);

  assign fetched = words[fetch_address[16:2]];
  assign loaded  = words[address[16:2]];

  always_ff @(posedge clk) begin
    for (int i = 0; i < 4; i++) if (enables[i]) words[address[16:2]][8*i+:8] <= stored[8*i+:8];
    if (enables != 0 && address == 32'h8001_0000) result <= stored;
  end
endmodule
