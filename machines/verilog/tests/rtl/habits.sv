// What a simulator takes in its stride, and synthesis reads in a way of its own.
module habits (
    input  logic       clk, rst_n,
    input  logic [1:0] a,
    output logic [2:0] y, z, listed, latched, reversed,
    output logic [7:0] looked_up
);
  always_comb begin
    {y, z} = '1;
    unique case (a) 1: y = 1; 2: y = 2; endcase
    unique casez (a) 2'b1?: z = 1; 2'b?1: z = 2; endcase
  end

  always_comb priority case (a) 1: listed = 5; 2: listed = 6; endcase
  always @* (* full_case *) case (a) 1: latched = 5; 2: latched = 6; endcase

  logic [3:0] x0 = 9;
  always_ff @(posedge clk) unique case (a) 1: x0 <= 1; 2: x0 <= 2; endcase

  always @(posedge clk) begin
    static logic [7:0] ticks = 3;
    ticks++;
  end

  integer i, j;
  logic [7:0] upper[4], shifted[3];
  always @(posedge clk or negedge rst_n)
    if (!rst_n) for (i = 0; i < 4; i++) upper[i][7:4] <= i + 1;
    else upper[0][7:4] <= 0;
  always @(posedge clk) for (i = 0; i < 3; i++) shifted[i] <= a << i;

  always @* begin
    reversed = 0;
    if (a != 3) for (j = 0; j < 2; j++) reversed[j] = a[1-j];
  end

  localparam NAME = "table";
  logic [7:0] constants[4];
  initial $readmemh({"tests/rtl/", NAME, ".hex"}, constants);
  assign looked_up = constants[a];
endmodule
