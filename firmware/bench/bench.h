/* The bench application: it runs the model on samples from the host. docs/protocol.md describes the messages. */
#ifndef HARTOOL_BENCH_H
#define HARTOOL_BENCH_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Takes the next byte from the host. If that completes a request, it is served and answered before this returns. */
void bench_receive(uint8_t byte);

#ifdef __cplusplus
}
#endif

#endif
