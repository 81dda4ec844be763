ENTRY(_start)
SECTIONS {
  . = 0x80000000;
  .text : { *(.text.start) *(.text*) *(.rodata*) *(.srodata*) }
  /* Spike is slow on the page that holds tohost, so that page holds nothing else. */
  .tohost ALIGN(0x1000) : { *(.tohost) }
  .bss ALIGN(0x1000) : {
    *(.sbss*) *(.bss*)
    . = ALIGN(16) + 0x1000;
    stack_top = .;
  }
}
