/* The slots are sectors 10 and 11. The 64 KiB of core-coupled RAM are not used. */
MEMORY {
  FLASH (rx) : ORIGIN = 0x08000000, LENGTH = 1M
  RAM (rw) : ORIGIN = 0x20000000, LENGTH = 128K
}
slots_start = 0x080c0000;
slots_end = 0x08100000;
INCLUDE sections.ld
