/* What the QRS detector of hartool_detector.h remembers. Its members are private. */
#ifndef HARTOOL_DETECTOR_STATE_H
#define HARTOOL_DETECTOR_STATE_H

#include <stdbool.h>
#include <stdint.h>

/* A beat that waits to be described. Times and intervals count samples. */
typedef struct {
    uint32_t at;
    uint32_t now; /* when it was given out */
    int32_t before;
    int32_t after;
} hartool_beat_t;

/* Times wrap, and only their differences are used. Heights are of the envelope, and 0 means that there is none. */
typedef struct {
    uint32_t now;      /* of the next sample */
    uint32_t judge_at; /* when `held` is judged */
    uint32_t due;      /* when a beat is overdue */
    uint32_t peak;
    uint32_t beat;
    uint32_t earlier_peak;
    uint32_t earlier_beat;
    uint32_t spare_at;
    int32_t envelope;
    int32_t earlier_envelope;
    int32_t held;  /* the peak that nothing has topped yet */
    int32_t spare; /* the best that was passed over */
    int32_t height;
    int32_t earlier_height;
    int32_t level;
    int32_t noise;
    int32_t interval; /* Q4: a running mean of the intervals */
    int32_t pulse;    /* Q4: a quicker one */
    uint32_t found;
    hartool_beat_t beats[2]; /* no block gives out more */
    bool pending;            /* whether the last beat still waits for the interval after it */
} hartool_detector_t;

#endif
