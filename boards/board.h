/* What the benchmark needs of a board. */
#ifndef BOARD_H
#define BOARD_H

#include <stddef.h>
#include <stdint.h>

/* A free-running count that rises with the instructions executed, and wraps. */
uint32_t board_ticks(void);
extern const uint32_t board_instructions_per_tick;

/* Reads the next bytes of the host's input. Returns 0 if fewer than `size` are left. */
int board_read(void *bytes, size_t size);
void board_rewind(void);
void board_print(const char *text);

#endif
