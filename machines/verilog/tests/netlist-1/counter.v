// This and its netlist are frozen: every release must build them without Yosys.
module counter (input clk, input reset, input [7:0] step, output [7:0] previous);
  reg [7:0] count = 3;
  reg [7:0] seen[0:3];

  assign previous = seen[count[1:0]] ^ {4{count[7:6]}};

  always @(posedge clk) begin
    count <= reset ? count : count + step;
    seen[step[1:0]] <= count * 3;
    assert (count != 200);
  end
endmodule
