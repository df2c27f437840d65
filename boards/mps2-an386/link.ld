/* The board runs code from SSRAM1, which keeps its contents through a reset but not without power. */
MEMORY {
  FLASH (rx) : ORIGIN = 0x00000000, LENGTH = 4M
  RAM (rw) : ORIGIN = 0x20000000, LENGTH = 4M
}
slots_start = 0x00300000;
slots_end = 0x00400000;
INCLUDE sections.ld
