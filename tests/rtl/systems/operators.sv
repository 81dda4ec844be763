// Every operator, signed and not, at widths on both sides of a word's, and the odd kinds of array.
module operators (
    input  logic          clk,
    input  logic [ 129:0] a, b,
    input  logic [   7:0] amount,
    output logic [  29:0] of_1,
    output logic [ 133:0] of_5,
    output logic [ 861:0] of_33,
    output logic [1667:0] of_64,
    output logic [1693:0] of_65,
    output logic [3383:0] of_130,
    output logic [ 101:0] cells
);
  operators_at #(1) at_1 (.all(of_1), .a(a[0]), .b(b[0]), .*);
  operators_at #(5) at_5 (.all(of_5), .a(a[4:0]), .b(b[4:0]), .*);
  operators_at #(33) at_33 (.all(of_33), .a(a[32:0]), .b(b[32:0]), .*);
  operators_at #(64) at_64 (.all(of_64), .a(a[63:0]), .b(b[63:0]), .*);
  operators_at #(65) at_65 (.all(of_65), .a(a[64:0]), .b(b[64:0]), .*);
  operators_at #(130) at_130 (.all(of_130), .*);

  logic [7:0] descending[7:0], offset[4:11], negative[-4:3], grid[2][4];
  logic [69:0] wide[4];
  wire [2:0] to = amount[2:0], from = amount[5:3];

  initial for (int i = 0; i < 8; i++) {descending[i], offset[4+i]} = 16'(i * 259);

  always @(posedge clk) begin
    {descending[to], offset[4+to], negative[$signed(to)], grid[to[2]][to[1:0]]} <= a[31:0];
    if (amount[6]) descending[from] <= b[7:0];
    if (amount[7]) wide[to[1:0]][69:30] <= a[39:0];
    else wide[to[1:0]] <= b[69:0];
  end
  assign cells = {descending[from], offset[4+from], negative[$signed(from)], grid[from[2]][from[1:0]], wide[from[1:0]]};
endmodule

module operators_at #(parameter int W = 1) (
    input  logic [     W-1:0] a, b,
    input  logic [       7:0] amount,
    output logic [26*W+4-1:0] all
);
  wire signed [W-1:0] x = a, y = b;
  wire [W-1:0] divisor = b >> amount[5:0];
  // The least number over -1 overflows, and Verilator gives 0 for it.
  wire signed [W-1:0] signed_divisor = &b ? '0 : y >>> amount[0];
  wire [W-1:0] index = W'(amount % W);
  logic [W-1:0] cased, set;
  wire [W-1:0] reversed = {<<{a}};

  always_comb begin
    casez (amount[3:0])
      4'b1??0: cased = a;
      4'b?1?0: cased = b;
      4'b0001, 4'b0011: cased = ~a;
      default: cased = '1;
    endcase
    set = a;
    set[index] = b[0];
  end

  assign all = {
    a + b, a - b, a * b, -a, a / divisor, a % divisor, x / signed_divisor, x % signed_divisor,
    a << amount, a >> amount, x >>> amount, a << b, x >>> b, a ~^ b, a & ~b | a >> 1, cased, set,
    W'(x * $signed(amount)), W'({a, b} >> index), reversed, W'(a[index]),
    W'(x < y), W'(a <= b), W'(x >= $signed(amount)), W'($countones(a)), W'(a != b),
    &a, ^a, ~|b, a && !b
  };
endmodule
