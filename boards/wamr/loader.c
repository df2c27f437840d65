/* Loads the blob firmware's blob into WAMR, whose heap is all RAM between the variables and the stack. */
#include <string.h>

#include "firmware.h"
#include "service.h"
#include "wasm_export.h"

extern uint8_t bss_end[], stack_top[];

static uint8_t is_started;

int loader_load(const uint8_t *blob, uint32_t size) {
  RuntimeInitArgs arguments;
  char error[64];
  uint8_t *copy;
  /* Starting the runtime afresh leaves nothing behind of a blob that failed half-way. */
  tl_bind(&engine, NULL);
  if (is_started) wasm_runtime_destroy();
  memset(&arguments, 0, sizeof arguments);
  arguments.mem_alloc_type = Alloc_With_Pool;
  arguments.mem_alloc_option.pool.heap_buf = bss_end;
  arguments.mem_alloc_option.pool.heap_size = (uintptr_t)stack_top - MOST_STACK_BYTES - (uintptr_t)bss_end;
  is_started = size != 0 && wasm_runtime_full_init(&arguments);
  /* WAMR rewrites the code as it loads it, so it needs a copy in RAM. */
  if (!is_started || !(copy = wasm_runtime_malloc(size))) return 0;
  memcpy(copy, blob, size);
  wasm_module_t module = wasm_runtime_load(copy, size, error, sizeof error);
  tl_bind(&engine, module);
  return module != NULL;
}

uint32_t loader_ram_bytes(void) {
  mem_alloc_info_t heap;
  return is_started && wasm_runtime_get_mem_alloc_info(&heap) ? heap.highmark_size : 0;
}
