/* The counters of a queue of samples. Its members are private. */
#ifndef HARTOOL_QUEUE_STATE_H
#define HARTOOL_QUEUE_STATE_H

#include <stdint.h>

/* Each member has one writer. Places count to twice the queue's length, which tells a full queue from an empty one. */
typedef struct {
    /* The side that feeds writes these. */
    volatile uint32_t head; /* the place of the next sample to come */
    volatile uint32_t overruns;
    uint32_t offered; /* samples so far, with the lost ones */
    /* The side that polls writes these. */
    volatile uint32_t tail; /* the place of the oldest sample */
    uint32_t expected;      /* the index of the sample that the model needs next */
    uint32_t origin;        /* the index of the sample that the model last started at */
} hartool_queue_t;

#endif
