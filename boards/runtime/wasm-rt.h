/* The runtime for wasm2c's functions. Linear memory is an array inside the instance, so its size
 * is a constant and a bounds check is one comparison. */

/* These passes keep addresses in registers, which here costs more flash and time than it saves. Before
 * version 12, the pragma would also reset the command line's other options. */
#if defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 12
#pragma GCC optimize("no-tree-reassoc", "no-tree-pre", "no-tree-ch", "no-tree-loop-im", "no-ivopts")
#pragma GCC optimize("no-move-loop-invariants", "no-schedule-insns", "reorder-blocks-algorithm=simple")
#endif

#define LINE_BYTES_OF(link) TL_LINE_BYTES

/* A function of its own spares an argument at every check. */
static NORETURN void out_of_bounds(tl_link *link) { trap(link, TL_TRAP_OUT_OF_BOUNDS); }

/* The array has TL_GUARD_BYTES to spare, so for a small offset it is enough to check the base. The
 * compiler then merges the checks on all fields of one record. `offset` is always a constant. */
INLINE u8 *checked(tl_link *link, u32 base, u32 offset, u32 size) {
  const u32 array_bytes = TL_MEMORY_BYTES + TL_GUARD_BYTES;
  u32 limit = TL_MEMORY_BYTES;
  if (offset > TL_GUARD_BYTES - size) limit = offset > array_bytes - size ? 0 : array_bytes - size - offset + 1;
  if (UNLIKELY(base >= limit)) out_of_bounds(link);
  /* As an integer, so that the compiler forms one pointer to a record and not one to each field. */
  return (u8 *)((uintptr_t)link->memory + base) + offset;
}

INLINE u8 *checked_range(tl_link *link, u32 at, u32 size) {
  if (UNLIKELY(size > TL_MEMORY_BYTES || at > TL_MEMORY_BYTES - size)) out_of_bounds(link);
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
DEFINE_LOAD(i32_load8_u, u8, u32)
DEFINE_LOAD(i32_load8_s, s8, u32)
DEFINE_STORE(i64_store, u64, u64)
DEFINE_STORE(i32_store8, u8, u32)

/* 1 on a processor without unaligned access. It needs gcc or clang, and changes no layout. */
#ifndef TL_ALIGNED_ONLY
#if defined(__GNUC__) && ((defined(__arm__) && !defined(__ARM_FEATURE_UNALIGNED)) || defined(__riscv) || defined(__XTENSA__))
#define TL_ALIGNED_ONLY 1
#else
#define TL_ALIGNED_ONLY 0
#endif
#endif

#if TL_ALIGNED_ONLY
/* The compiler would go byte by byte or call memcpy, although nearly every access is aligned. One
 * function a width tests for that, and is smaller too. An address that wraps is still checked. */
typedef u32 __attribute__((may_alias)) aliased_u32;

INLINE u8 *exactly_checked(tl_link *link, u32 at, u32 size) {
  if (UNLIKELY(at > TL_MEMORY_BYTES - size)) out_of_bounds(link);
  return link->memory + at;
}

static NOINLINE u32 load_word(tl_link *link, u32 at) {
  const u8 *bytes = exactly_checked(link, at, 4);
  if (at % 4 == 0) return *(const aliased_u32 *)(const void *)bytes;
  return bytes[0] | (u32)bytes[1] << 8 | (u32)bytes[2] << 16 | (u32)bytes[3] << 24;
}

static NOINLINE void store_word(tl_link *link, u32 at, u32 word) {
  u8 *bytes = exactly_checked(link, at, 4);
  if (at % 4 == 0) *(aliased_u32 *)(void *)bytes = word;
  else bytes[0] = (u8)word, bytes[1] = (u8)(word >> 8), bytes[2] = (u8)(word >> 16), bytes[3] = (u8)(word >> 24);
}

INLINE u32 i32_load16_u(tl_link *link, u32 base, u32 offset) {
  const u8 *bytes = checked(link, base, offset, 2);
  return bytes[0] | (u32)bytes[1] << 8;
}

INLINE void i32_store16(tl_link *link, u32 base, u32 offset, u32 word) {
  u8 *bytes = checked(link, base, offset, 2);
  bytes[0] = (u8)word;
  bytes[1] = (u8)(word >> 8);
}

/* A variable at a fixed address needs neither test. */
#define IS_FIXED_WORD(at) (__builtin_constant_p(at) && (at) % 4 == 0 && (at) <= TL_MEMORY_BYTES - 4)

INLINE u32 i32_load(tl_link *link, u32 base, u32 offset) {
  if (IS_FIXED_WORD(base + offset)) return *(const aliased_u32 *)(const void *)(link->memory + base + offset);
  return load_word(link, base + offset);
}

INLINE void i32_store(tl_link *link, u32 base, u32 offset, u32 word) {
  if (IS_FIXED_WORD(base + offset)) *(aliased_u32 *)(void *)(link->memory + base + offset) = word;
  else store_word(link, base + offset, word);
}

#define i32_load16_s(link, base, offset) ((u32)(s16)i32_load16_u(link, base, offset))
#else
DEFINE_LOAD(i32_load, u32, u32)
DEFINE_LOAD(i32_load16_u, u16, u32)
DEFINE_LOAD(i32_load16_s, s16, u32)
DEFINE_STORE(i32_store, u32, u32)
DEFINE_STORE(i32_store16, u16, u32)
#endif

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
  if (UNLIKELY(value == 0)) trap(link, TL_TRAP_ARITHMETIC);
  return value;
}

INLINE u32 divide_signed(tl_link *link, u32 a, u32 b) {
  if (UNLIKELY(a == 0x80000000u && b == 0xffffffffu)) trap(link, TL_TRAP_ARITHMETIC);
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

#define UNREACHABLE trap(instance, TL_TRAP_UNREACHABLE)
#define DIV_U(a, b) ((a) / divisor(instance, b))
#define REM_U(a, b) ((a) % divisor(instance, b))
#define I32_DIV_S(a, b) divide_signed(instance, a, b)
#define I32_REM_S(a, b) ((b) == 0xffffffffu ? 0 : (u32)((s32)(a) % (s32)divisor(instance, b)))
#define I32_CLZ(a) count_leading_zeros(a)
#define I32_CTZ(a) count_ones(~(a) & ((a) - 1))
#define I32_POPCNT(a) count_ones(a)
#define I32_ROTL(a, b) (((a) << ((b) & 31)) | ((a) >> ((32 - (b)) & 31)))
#define I32_ROTR(a, b) (((a) >> ((b) & 31)) | ((a) << ((32 - (b)) & 31)))

/* @core */

static tl_result create(tl_link *link) {
  memset(link, 0, sizeof *link);
  return TL_OK;
}

static tl_result start(tl_link *link, u32 seed) {
  load_image(link);
  return (tl_result)w2c_core_init(link, seed);
}
