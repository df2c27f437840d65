/* build/edges.ts puts this between the library's runtime and the core's functions, so that these
 * accesses stand in for the runtime's own. */
#include "watch.h"

extern uint8_t hits[];
#define EDGE(number) hits[number]++
#define LAP() if (UNLIKELY(--laps_left < 0)) out_of_laps()

#define EACH_BYTE(type, bits) ((type)(0x0101010101010101u * (bits)))
#define MARKS(link, type, at) (*(const any_##type *)(((struct end *)(link))->shadow + (at)))

#define DEFINE_WATCHED(type)                                                                     \
  typedef type __attribute__((may_alias, aligned(1))) any_##type;                                \
  static inline any_##type *watched_##type(tl_link *link, u64 at, int is_store) {                \
    const type marks = is_store ? EACH_BYTE(type, NO_STORE | UNTOUCHED) : EACH_BYTE(type, NO_LOAD); \
    if (UNLIKELY(at > TL_MEMORY_BYTES - sizeof(type) || (MARKS(link, type, at) & marks)))        \
      watch_slowly(link, at, sizeof(type), is_store);                                            \
    return (any_##type *)(link->memory + at);                                                    \
  }

#ifdef __OPTIMIZE__
#define inline inline __attribute__((always_inline))
#endif
DEFINE_WATCHED(u8)
DEFINE_WATCHED(u16)
DEFINE_WATCHED(u32)
DEFINE_WATCHED(u64)
#undef inline

#define LOAD(type, link, base, offset) (*watched_##type(link, (u64)(base) + (offset), 0))
#define STORE(type, link, base, offset, word) (*watched_##type(link, (u64)(base) + (offset), 1) = (type)(word))

#undef i32_load
#undef i32_load16_s
#undef i32_store
#define i32_load8_u(...) ((u32)LOAD(u8, __VA_ARGS__))
#define i32_load8_s(...) ((u32)(s8)LOAD(u8, __VA_ARGS__))
#define i32_load16_u(...) ((u32)LOAD(u16, __VA_ARGS__))
#define i32_load16_s(...) ((u32)(s16)LOAD(u16, __VA_ARGS__))
#define i32_load(...) LOAD(u32, __VA_ARGS__)
#define i64_load(...) LOAD(u64, __VA_ARGS__)
#define i32_store8(...) STORE(u8, __VA_ARGS__)
#define i32_store16(...) STORE(u16, __VA_ARGS__)
#define i32_store(...) STORE(u32, __VA_ARGS__)
#define i64_store(...) STORE(u64, __VA_ARGS__)

#define WATCHED_RANGE(link, at, size, is_store) (watch_slowly(link, at, size, is_store), (link)->memory + (at))
#define memory_copy(link, to, from, size) \
  memmove(WATCHED_RANGE(link, to, size, 1), WATCHED_RANGE(link, from, size, 0), size)
#define memory_fill(link, to, value, size) memset(WATCHED_RANGE(link, to, size, 1), (int)((value) & 0xff), size)

/* The API hands these ranges to the embedder, or copies into them. */
static u8 *watched_range(tl_link *link, u32 at, u32 size) { return WATCHED_RANGE(link, at, size, 1); }
#define checked_range watched_range
