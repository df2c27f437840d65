/* What all Cortex-M ports share (Armv6-M and Armv7-M Architecture Reference Manuals, part B3). */
#ifndef CPU_H
#define CPU_H

static inline void cpu_mask(void) { __asm__ volatile("cpsid i" ::: "memory"); }
static inline void cpu_unmask(void) { __asm__ volatile("cpsie i\n isb" ::: "memory"); }
/* It wakes for a pending interrupt, masked or not. */
static inline void cpu_sleep(void) { __asm__ volatile("dsb\n wfi" ::: "memory"); }

/* All interrupts keep one priority, so handlers never nest. */
static inline void cpu_enable_interrupt(uint32_t number) { REGISTER(0xe000e100 + number / 32 * 4) = 1u << number % 32; }

static inline void cpu_disable_interrupt(uint32_t number) { REGISTER(0xe000e180 + number / 32 * 4) = 1u << number % 32; }

static inline void cpu_start_systick(uint32_t hertz) {
  REGISTER(0xe000e014) = hertz / 1000 - 1;
  REGISTER(0xe000e018) = 0;
  REGISTER(0xe000e010) = 7; /* Enabled, with its interrupt, on the processor's clock. */
}

/* Runs three instructions a round, and so reaches every phase of a counter that is 40 or 62.5 times slower. */
static inline void cpu_spin(uint32_t rounds) {
  __asm__ volatile(".syntax unified\n1: nop\n subs %0, #1\n bcs 1b" : "+l"(rounds) : : "cc");
}

#define CPU_READ_STACK_POINTER "mov %0, sp"

typedef void (*cpu_handler)(void);
extern uint8_t stack_top[];
void reset(void);

/* Starts a port's vector table. Other faults escalate to HardFault. The port adds its handlers. */
#define CPU_VECTORS(...)                                                               \
  __extension__ static const cpu_handler vectors[] __attribute__((section(".vectors"), used)) = { \
      (cpu_handler)stack_top, reset, firmware_crash, firmware_crash, __VA_ARGS__}
#define VECTOR_SYSTICK 15
#define VECTOR_IRQ(number) (16 + (number))

#endif
