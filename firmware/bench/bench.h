/* The bench application: it runs the model on samples from the host. docs/reference/protocol.md describes the messages. */
#ifndef HARTOOL_BENCH_H
#define HARTOOL_BENCH_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Takes the next byte from the host. If that completes a request, it is served and answered before this returns. */
void bench_receive(uint8_t byte);

/* Answers the request that is being served with the address of the instruction that faulted. */
void bench_report_fault(uint32_t address);

#ifdef __cplusplus
}
#endif

#endif
