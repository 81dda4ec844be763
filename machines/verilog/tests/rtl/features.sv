// One of each thing that people write.
`include "widths.svh"

package shapes;
  typedef struct packed {
    logic [3:0] tag;
    logic [7:0] value;
  } item_t;
endpackage

interface link;
  logic valid;
  shapes::item_t item;
  modport sink(input valid, item);
endinterface

module keeper (input logic clk, link.sink from);
  shapes::item_t kept;
  wire is_odd = kept.value[0];

  always_ff @(posedge clk) if (from.valid) kept <= from.item;
endmodule

module features #(parameter int LANES = 1) (
    input  logic             clk, rst_n, enable,
    input  shapes::item_t    item,
    input  logic [      1:0] address,
    input  logic [`WIDE-1:0] wide,
    output logic [`WIDE-1:0] total,
    output logic [      7:0] looked_up
);
  link bus ();
  assign {bus.valid, bus.item} = {enable, item};
  keeper keeper (.clk, .from(bus));

  for (genvar i = 0; i < LANES; i++) begin : lane
    logic [4:0] count;
    always_ff @(posedge clk or negedge rst_n) if (!rst_n) count <= 5'(i); else count <= count + `STRIDE;
  end

  logic [7:0] constants[4];
  initial $readmemh("tests/rtl/table.hex", constants);
  assign looked_up = constants[address];

  always_ff @(posedge clk) total <= rst_n ? total + wide : '0;

  // Nothing reads these.
  logic [2:0] unread = 5;
  logic [15:0] undefined;
  always_ff @(posedge clk) if (enable) {unread, undefined} <= {unread + 3'd1, undefined};

  logic is_open;
  logic [3:0] gated;
  always_latch if (!clk) is_open = enable;
  wire gated_clk = clk & is_open;
  always_ff @(posedge gated_clk) gated <= gated + 1;

  always @(posedge clk) assert (item.tag != 4'hf);
endmodule
