/* What an ECG monitor remembers. All of it is private, and starts as zeros. */
#ifndef HARTOOL_ECG_STATE_H
#define HARTOOL_ECG_STATE_H

#include <stdbool.h>
#include <stdint.h>

#define HARTOOL_KINDS 4
#define HARTOOL_INTERVALS 16
#define HARTOOL_MEASURES 7
#define HARTOOL_RATE_INTERVALS 8

/* A peak of the detector's envelope that may be a beat. */
typedef struct {
    uint32_t peak;     /* in samples */
    uint32_t position; /* of its QRS complex, in sixteenths of a sample */
    int32_t height;
    int32_t noise; /* the level of the peaks that were passed over before it */
} hartool_peak_t;

/* What the detector gave out. Intervals count sixteenths, and are 0 where they are not known. */
typedef struct {
    int32_t kind;
    uint32_t time;
    int32_t before, after;
    int32_t height, noise, noise_after;
} hartool_candidate_t;

/* Times wrap, and only their differences are used. Heights are of the envelope, and 0 means that there is none. */
typedef struct {
    uint32_t now; /* the next sample */
    int32_t envelope, earlier_envelope;
    uint32_t ripe_at, spare_at, due;
    int32_t held, spare;         /* the peak that nothing has topped yet, and the best that was passed over */
    int32_t level, usual, noise; /* of the last few beats, of the last dozens, and of other peaks */
    int32_t interval;            /* a running mean, in sixteenths of a sample */
    int32_t accepted, flat;      /* candidates so far and flat samples in a row; both saturate */
    bool pending, large;         /* whether `last` still waits for the interval after it, and is of a beat's size */
    hartool_peak_t last, earlier;
    hartool_candidate_t given;
} hartool_qrs_t;

/* The last intervals as logarithms, newest first, and a quick and a slow mean of each measure of their disorder. */
typedef struct {
    int32_t count;
    int16_t intervals[HARTOOL_INTERVALS];
    int32_t means[2 * HARTOOL_MEASURES];
} hartool_irregularity_t;

/* One kind of beat of this wearer. */
typedef struct {
    int32_t wave[32];
    int32_t size;             /* of its QRS complex, without the least size */
    int32_t weight, standing; /* fading counts of its beats, and of those that came on time */
    int32_t traits[4];        /* running means of prematurity, the change of interval, width and bend */
} hartool_kind_t;

typedef struct {
    hartool_kind_t kinds[HARTOOL_KINDS];
    hartool_irregularity_t rhythm;
    int32_t previous[16], previous_size, previous_width, previous_distance; /* of the QRS complex before */
    int32_t seen, usual_seen, since_usual, slowest;
    int32_t recent, lasting, fit, slow_fit, p_fit, unrest, usual_fit, usual_gap, weight; /* running means */
} hartool_shapes_t;

/* Times count sixteenths of a sample. */
typedef struct {
    hartool_irregularity_t rhythm;
    int32_t lengths[2]; /* running means of the conducted intervals */
    uint32_t time;
    int32_t since_beat, quiet; /* since the last beat, and since anything of a beat's size */
    int32_t doubt;             /* Q15: a running mean of the chance that a candidate is no beat */
    int32_t pulse;             /* a running mean of the intervals */
    int32_t intervals[HARTOOL_RATE_INTERVALS];
    int32_t known, run; /* how many of those are known, and ventricular beats in a row */
    bool shut, linked, disturbed, conducted, beating, slow, fast, fibrillates;
    bool begun;
    uint8_t status;
} hartool_monitor_t;

#endif
