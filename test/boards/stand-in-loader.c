/* Stands in for WAMR, so that the slots can be tested without it. The native core runs whatever the
 * blob holds, and the blob's last byte says how its start goes. */
#include "firmware.h"
#include "service.h"

int loader_load(const uint8_t *blob, uint32_t size) {
  const volatile uint8_t fate = size == 0 ? 'R' : blob[size - 1];
  /* If the firmware has set a deadline, a test need not wait for all of it. */
  if (fate == 'H' && firmware_clock.watchdog != 0) firmware_clock.watchdog = 50;
  while (fate == 'H') continue;
  if (fate == 'F') __builtin_trap();
  return fate != 'R';
}

uint32_t loader_ram_bytes(void) { return 0; }
