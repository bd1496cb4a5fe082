/* The control registers of a RISC-V core, by the names in its privileged specification. */
#ifndef HARTOOL_RISCV_H
#define HARTOOL_RISCV_H

#if defined(__GNUC__) && defined(__riscv) && __riscv_xlen == 32
#define BENCH_RISCV 1
#else
#define BENCH_RISCV 0
#endif

#define CSR_MIE 0x304
#define CSR_MIE_MEIE (1u << 11)
#define CSR_MTVEC 0x305
#define CSR_MEPC 0x341
#define CSR_MCYCLE 0xB00
#define CSR_MINSTRET 0xB02

/* CSRRS and CSRRW by their encodings, since assemblers disagree on whether rv32imc has them. The number is signed. */
#define CSR_NUMBER(csr) (((csr) ^ 0x800) - 0x800)
#define CSR_READ(csr, value) __asm__ volatile(".insn i 0x73, 2, %0, x0, %1" : "=r"(value) : "i"(CSR_NUMBER(csr)) : "memory")
#define CSR_WRITE(csr, value) __asm__ volatile(".insn i 0x73, 1, x0, %0, %1" : : "r"(value), "i"(CSR_NUMBER(csr)) : "memory")

#endif
