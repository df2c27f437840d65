/* The layout that all boards share. A board's link.ld gives FLASH and RAM, and includes this. */
ENTRY(reset)

SECTIONS {
  .text : {
    image_start = .;
    KEEP(*(.vectors))
    . = ALIGN(8);
    engine_start = .;
    *thinlink.o(.text* .rodata* .srodata*)
    *libiwasm.a:*(.text* .rodata*)
    engine_end = .;
    *(.text* .rodata* .srodata*)
  } > FLASH
  .ARM.exidx : { *(.ARM.exidx*) } > FLASH
  .data : ALIGN(4) { data_start = .; *(.data* .sdata*) . = ALIGN(4); data_end = .; } > RAM AT > FLASH
  data_image = LOADADDR(.data);
  image_end = data_image + SIZEOF(.data);
  .noinit (NOLOAD) : ALIGN(4) { *(.noinit) } > RAM AT > RAM
  .bss (NOLOAD) : ALIGN(4) { bss_start = .; *(.bss* .sbss* COMMON) . = ALIGN(4); bss_end = .; } > RAM AT > RAM
  stack_top = ORIGIN(RAM) + LENGTH(RAM);
  /* A C library's heap. The firmware has none, but newlib refers to it. */
  end = bss_end;
}

ASSERT(!DEFINED(slots_in_use) || image_end <= slots_start, "the firmware does not fit below its slots")
