/* Spare bytes that let one bounds check serve a whole record. Down to 8, fewer save RAM and cost
 * flash and time. Every file must see the same value. */
#ifndef TL_GUARD_BYTES
#define TL_GUARD_BYTES 256u
#endif

/* One link or codec, whole. Give it static storage, and leave its fields to the library. */
typedef struct tl_link {
  uint32_t globals[TL_GLOBAL_COUNT];
  uint16_t is_running, trap;
  uint8_t memory[TL_MEMORY_BYTES + TL_GUARD_BYTES];
#ifndef TL_TRAP_HANDLER
  jmp_buf on_trap;
#endif
} tl_link;
