/* What a model remembers of one rhythm that it counts. Its members are private. */
#ifndef HARTOOL_CYCLES_STATE_H
#define HARTOOL_CYCLES_STATE_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int32_t mean; /* within 16 bits */
    int32_t low;
    int32_t band;
    int32_t direction; /* of the motion, times 16 */
} hartool_cycles_axis_t;

typedef struct {
    bool primed; /* it has had a tick */
    bool midway;
    bool begun;
    bool proven;
    int32_t sums[3]; /* of the tick that is not yet complete */
    int32_t summed;  /* its samples so far */
    int32_t tuning;
    int32_t period;
    int32_t side;     /* of the last swing: 1 or -1, and 0 between bouts */
    int32_t along;    /* the last tick's output, times the direction */
    int32_t peak;     /* squared, of this cycle */
    int32_t size;     /* and of the last ones */
    int32_t quiet;    /* ticks since the last swing */
    int32_t since;    /* from the last cycle to the last swing, in 64ths of a tick */
    int32_t evidence; /* cycles */
    int32_t pending;
    int32_t ready; /* halves that are proven and not yet reported */
    hartool_cycles_axis_t axes[3];
} hartool_cycles_t;

#endif
