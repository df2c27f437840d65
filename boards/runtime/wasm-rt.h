/* The runtime for wasm2c's functions. Linear memory is an array inside the instance, so its size
 * is a constant and a bounds check is one comparison. */

typedef uint8_t u8;
typedef int8_t s8;
typedef uint16_t u16;
typedef int16_t s16;
typedef uint32_t u32;
typedef int32_t s32;
typedef uint64_t u64;

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "thinlink needs a little-endian target"
#endif

#ifdef __GNUC__
#define INLINE static inline __attribute__((always_inline))
#define NORETURN __attribute__((noreturn, noinline, cold))
#define NOINLINE __attribute__((noinline))
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
/* wasm2c declares more than each function uses. */
#pragma GCC diagnostic ignored "-Wunused-function"
#pragma GCC diagnostic ignored "-Wunused-label"
#pragma GCC diagnostic ignored "-Wunused-variable"
#pragma GCC diagnostic ignored "-Wunused-parameter"
#pragma GCC diagnostic ignored "-Wunused-but-set-variable"
#ifndef __clang__
/* After a longjmp, a call returns at once and reads no variable. */
#pragma GCC diagnostic ignored "-Wclobbered"
#endif
#else
#define INLINE static inline
#define NORETURN
#define NOINLINE
#define UNLIKELY(condition) (condition)
#endif

static NORETURN void trap(tl_link *link) {
  link->is_running = 0;
  longjmp(link->on_trap, 1);
}

/* Starts a call into the core. After a trap, this call and all later ones return `refusal`. */
#define ENTER(link, refusal)                 \
  if (!(link)->is_running) return (refusal); \
  if (setjmp((link)->on_trap)) return (refusal)

/* The array has TL_GUARD_BYTES to spare, so for a small offset it is enough to check the base. The
 * compiler then merges the checks on all fields of one record. `offset` is always a constant. */
INLINE u8 *checked(tl_link *link, u32 base, u32 offset, u32 size) {
  const u32 array_bytes = TL_MEMORY_BYTES + TL_GUARD_BYTES;
  u32 limit = TL_MEMORY_BYTES;
  if (offset > TL_GUARD_BYTES - size) limit = offset > array_bytes - size ? 0 : array_bytes - size - offset + 1;
  if (UNLIKELY(base >= limit)) trap(link);
  return link->memory + base + offset;
}

INLINE u8 *checked_range(tl_link *link, u32 at, u32 size) {
  if (UNLIKELY(size > TL_MEMORY_BYTES || at > TL_MEMORY_BYTES - size)) trap(link);
  return link->memory + at;
}

#define DEFINE_LOAD(name, type, word_type)                                   \
  INLINE word_type name(tl_link *link, u32 base, u32 offset) {               \
    type value;                                                              \
    memcpy(&value, checked(link, base, offset, sizeof value), sizeof value); \
    return (word_type)value;                                                 \
  }

#define DEFINE_STORE(name, type, word_type)                                  \
  INLINE void name(tl_link *link, u32 base, u32 offset, word_type word) {    \
    const type value = (type)word;                                           \
    memcpy(checked(link, base, offset, sizeof value), &value, sizeof value); \
  }

DEFINE_LOAD(i64_load, u64, u64)
DEFINE_LOAD(i32_load, u32, u32)
DEFINE_LOAD(i32_load16_u, u16, u32)
DEFINE_LOAD(i32_load16_s, s16, u32)
DEFINE_LOAD(i32_load8_u, u8, u32)
DEFINE_LOAD(i32_load8_s, s8, u32)
DEFINE_STORE(i64_store, u64, u64)
DEFINE_STORE(i32_store, u32, u32)
DEFINE_STORE(i32_store16, u16, u32)
DEFINE_STORE(i32_store8, u8, u32)

/* A small C library's memmove goes byte by byte, and few copies overlap. */
static void memory_copy(tl_link *link, u32 to, u32 from, u32 size) {
  u8 *target = checked_range(link, to, size);
  const u8 *source = checked_range(link, from, size);
  if (to - from >= size && from - to >= size) memcpy(target, source, size);
  else memmove(target, source, size);
}

static void memory_fill(tl_link *link, u32 to, u32 value, u32 size) {
  memset(checked_range(link, to, size), (int)(value & 0xff), size);
}

INLINE u32 divisor(tl_link *link, u32 value) {
  if (UNLIKELY(value == 0)) trap(link);
  return value;
}

INLINE u32 divide_signed(tl_link *link, u32 a, u32 b) {
  if (UNLIKELY(a == 0x80000000u && b == 0xffffffffu)) trap(link);
  return (u32)((s32)a / (s32)divisor(link, b));
}

INLINE u32 count_ones(u32 word) {
  u32 count = 0;
  for (; word != 0; word &= word - 1) count++;
  return count;
}

INLINE u32 count_leading_zeros(u32 word) {
#if defined(__GNUC__) && __SIZEOF_INT__ == 4
  return word != 0 ? (u32)__builtin_clz(word) : 32;
#else
  u32 count = 32;
  for (; word != 0; word >>= 1) count--;
  return count;
#endif
}

#define UNREACHABLE trap(instance)
#define DIV_U(a, b) ((a) / divisor(instance, b))
#define REM_U(a, b) ((a) % divisor(instance, b))
#define I32_DIV_S(a, b) divide_signed(instance, a, b)
#define I32_REM_S(a, b) ((b) == 0xffffffffu ? 0 : (u32)((s32)(a) % (s32)divisor(instance, b)))
#define I32_CLZ(a) count_leading_zeros(a)
#define I32_CTZ(a) count_ones(~(a) & ((a) - 1))
#define I32_POPCNT(a) count_ones(a)
#define I32_ROTL(a, b) (((a) << ((b) & 31)) | ((a) >> ((32 - (b)) & 31)))
#define I32_ROTR(a, b) (((a) >> ((b) & 31)) | ((a) << ((32 - (b)) & 31)))
