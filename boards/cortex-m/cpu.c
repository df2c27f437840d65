#include "board.h"

#define AIRCR REGISTER(0xe000ed0c)
#define AIRCR_SYSTEM_RESET 0x05fa0004u

void reset(void) {
  cpu_mask();
  firmware_start();
}

void board_reset(void) {
  __asm__ volatile("dsb" ::: "memory");
  AIRCR = AIRCR_SYSTEM_RESET;
  for (;;) continue;
}
