/* The first HiFive1, whose boot loader jumps to 0x20400000. It has no slots. */
MEMORY {
  FLASH (rx) : ORIGIN = 0x20400000, LENGTH = 12M
  RAM (rw) : ORIGIN = 0x80000000, LENGTH = 16K
}
slots_start = 0;
slots_end = 0;
INCLUDE sections.ld
