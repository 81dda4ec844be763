/* Ibex starts 0x80 past its boot address, so every core here is made to start there. */
ENTRY(_start)
SECTIONS {
  . = 0x80000080;
  .start : { *(.text.start) }
  .text : { *(.text*) }
  . = 0x80010000;
  .tohost : { *(.tohost) }
  .data : { *(.rodata*) *(.srodata*) *(.data*) *(.sdata*) *(.sbss*) *(.bss*) }
  stack_top = 0x80100000;
}
