// A queue of bytes. With BUG set, it takes a byte while it is full and being popped, and loses it.
module queue #(
    parameter int DEPTH = 4,
    parameter bit BUG   = 0
) (
    input  logic       clk,
    input  logic       rst_n,
    input  logic       push,
    input  logic [7:0] data_in,
    input  logic       pop,
    output logic [7:0] data_out,
    output logic       empty,
    output logic       full
);
  typedef logic [$clog2(DEPTH)-1:0] index_t;

  index_t head, tail;
  logic [$clog2(DEPTH+1)-1:0] count;

  wire takes = push && count != DEPTH;
  wire gives = pop && !empty;

  assign empty = count == 0;
  assign full  = count == DEPTH && !(BUG && pop);

  function automatic index_t after(index_t at);
    return at == DEPTH - 1 ? '0 : at + 1'b1;
  endfunction

  queue_store #(DEPTH) store (.clk, .write(takes), .tail, .data_in, .head, .data_out);

  always_ff @(posedge clk or negedge rst_n)
    if (!rst_n) {head, tail, count} <= '0;
    else begin
      if (takes) tail <= after(tail);
      if (gives) head <= after(head);
      count <= count + takes - gives;
    end
endmodule

module queue_store #(
    parameter int DEPTH = 4
) (
    input  logic                     clk,
    input  logic                     write,
    input  logic [$clog2(DEPTH)-1:0] tail,
    input  logic [              7:0] data_in,
    input  logic [$clog2(DEPTH)-1:0] head,
    output logic [              7:0] data_out
);
  logic [7:0] words[DEPTH];

  assign data_out = words[head];

  always_ff @(posedge clk) if (write) words[tail] <= data_in;
endmodule
