/* One link or codec, whose memory is on WAMR's heap. It must start as zeros, as in static storage. */
typedef struct tl_link {
  void *module, *instance, *environment, *functions[TL_EXPORT_COUNT];
  uint8_t *memory;
  uint32_t memory_bytes, line_bytes;
  uint16_t is_running, trap;
#ifndef TL_TRAP_HANDLER
  jmp_buf on_trap;
#endif
} tl_link;

/* Gives an instance the wasm_module_t that tl_init will start, which any number can share. NULL
 * frees what the instance holds. tl_init returns TL_UNSUPPORTED for a blob of another ABI version. */
void tl_bind(tl_link *link, void *module);
