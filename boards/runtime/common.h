/* What the runtimes for C and for WAMR share: types, and how a trap leaves a call. */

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
/* Compiled for size, whatever the flags say. */
#define COLD __attribute__((cold))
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
#define COLD
#define UNLIKELY(condition) (condition)
#endif

#ifdef TL_TRAP_HANDLER
#define APART
#define LEAVE(link) for (;;) TL_TRAP_HANDLER(link)
#define ENTER(link, refusal) if (!(link)->is_running) return (refusal)
#else
#define APART NOINLINE
#define LEAVE(link) longjmp((link)->on_trap, 1)
/* Starts a call into the core. After a trap, this call and all later ones return `refusal`. */
#define ENTER(link, refusal)                 \
  if (!(link)->is_running) return (refusal); \
  if (setjmp((link)->on_trap)) return (refusal)
#endif

static NORETURN void trap(tl_link *link, tl_trap reason) {
  link->is_running = 0;
  link->trap = (uint16_t)reason;
  LEAVE(link);
}
