/* What a model remembers of one rhythm that it counts. Its members are private. */
#ifndef HARTOOL_CYCLES_STATE_H
#define HARTOOL_CYCLES_STATE_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int32_t mean, low, band; /* within 16 bits */
    int32_t direction; /* of the motion, times 16 */
} hartool_cycles_axis_t;

typedef struct {
    bool primed; /* it has had a tick */
    bool midway, begun, proven;
    int32_t sums[3], summed; /* of the tick that is not yet complete */
    int32_t tuning, period;
    int32_t side; /* of the last swing: 1 or -1, and 0 between bouts */
    int32_t along; /* the last tick's output, times the direction */
    int32_t peak, size; /* squared, of this cycle and of the last ones */
    int32_t quiet; /* ticks since the last swing */
    int32_t since; /* from the last cycle to the last swing, in 64ths of a tick */
    int32_t evidence, pending; /* cycles */
    int32_t ready; /* halves that are proven and not yet reported */
    hartool_cycles_axis_t axes[3];
} hartool_cycles_t;

#endif
