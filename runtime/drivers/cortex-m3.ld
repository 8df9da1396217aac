/* The mps2-an385 board. QEMU loads each section where it runs, so nothing is copied at reset. */

MEMORY {
  flash (rx) : ORIGIN = 0x00000000, LENGTH = 4M
  ram (rw) : ORIGIN = 0x20000000, LENGTH = 4M
}

ENTRY(ceu_driver_reset)

SECTIONS {
  .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) } > flash
  .ARM.exidx : { *(.ARM.exidx*) } > flash

  /* The stack comes first, so that it overflows into forbidden memory and not into the program's state. */
  .stack (NOLOAD) : { . += 512K; ceu_driver_stack_top = .; } > ram
  .data : { *(.data*) } > ram
  .bss (NOLOAD) : { ceu_driver_bss = .; *(.bss*) *(COMMON) . = ALIGN(8); ceu_driver_heap = .; } > ram
  ceu_driver_heap_end = ORIGIN(ram) + LENGTH(ram);
}
