/* RISC-V machine mode. */
#ifndef CPU_H
#define CPU_H

/* Newer assemblers want Zicsr named, but -march must stay one that the C library was built for. */
#define CSR(instruction) ".option push\n.option arch, +zicsr\n" instruction "\n.option pop"

static inline void cpu_mask(void) { __asm__ volatile(CSR("csrci mstatus, 8")::: "memory"); }
static inline void cpu_unmask(void) { __asm__ volatile(CSR("csrsi mstatus, 8")::: "memory"); }
/* It wakes for a pending interrupt, masked or not. */
static inline void cpu_sleep(void) { __asm__ volatile("wfi" ::: "memory"); }

#define CPU_READ_STACK_POINTER "mv %0, sp"

#endif
