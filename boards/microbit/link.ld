MEMORY {
  FLASH (rx) : ORIGIN = 0x00000000, LENGTH = 256K
  RAM (rw) : ORIGIN = 0x20000000, LENGTH = 16K
}
slots_start = 0x00020000;
slots_end = 0x00040000;
INCLUDE sections.ld
