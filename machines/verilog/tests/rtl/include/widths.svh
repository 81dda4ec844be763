`define WIDE 200
