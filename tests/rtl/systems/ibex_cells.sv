// Ibex leaves these names to its integrator. Each is given the generic cell that comes with it.

module prim_clock_gating (input clk_i, en_i, test_en_i, output clk_o);
  prim_generic_clock_gating generic (.*);
endmodule

module prim_buf #(int Width = 1) (input [Width-1:0] in_i, output [Width-1:0] out_o);
  prim_generic_buf #(Width) generic (.*);
endmodule

module prim_flop #(int Width = 1, logic [Width-1:0] ResetValue = 0) (
    input clk_i, rst_ni, input [Width-1:0] d_i, output [Width-1:0] q_o
);
  prim_generic_flop #(Width, ResetValue) generic (.*);
endmodule
