/* What the bench application needs of a board. */
#ifndef HARTOOL_BOARD_H
#define HARTOOL_BOARD_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* What a board can count. */
#define BOARD_COUNTS_INSTRUCTIONS 1u
#define BOARD_MEASURES_CYCLES 2u
#define BOARD_ESTIMATES_CYCLES 4u

typedef struct {
    const char *name;
    uint32_t clock_hz; /* 0 if it has no real clock */
    uint8_t counters;
} board_info_t;

typedef struct {
    uint32_t instructions, cycles;
} board_cost_t;

extern board_info_t board_info;

void board_init(void);

/* Waits for a byte from the host. */
uint8_t board_read(void);
void board_write(uint8_t byte);

/* These go around each call into the model. `board_stop` gives what the call cost. */
void board_start(void);
void board_stop(board_cost_t *cost);

#ifdef __cplusplus
}
#endif

#endif
