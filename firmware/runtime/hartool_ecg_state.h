/* What an ECG monitor remembers. All of it is private, and starts as zeros. */
#ifndef HARTOOL_ECG_STATE_H
#define HARTOOL_ECG_STATE_H

#include <stdbool.h>
#include <stdint.h>

#define HARTOOL_KINDS 4U
#define HARTOOL_INTERVALS 16U
#define HARTOOL_MEASURES 7U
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
    int32_t before;
    int32_t after;
    int32_t height;
    int32_t noise;
    int32_t noise_after;
} hartool_candidate_t;

/* Times wrap, and only their differences are used. Heights are of the envelope, and 0 means that there is none. */
typedef struct {
    uint32_t now; /* the next sample */
    int32_t envelope;
    int32_t earlier_envelope;
    uint32_t ripe_at;
    uint32_t spare_at;
    uint32_t due;
    int32_t held;     /* the peak that nothing has topped yet */
    int32_t spare;    /* the best that was passed over */
    int32_t level;    /* of the last few beats */
    int32_t usual;    /* of the last dozens */
    int32_t noise;    /* of other peaks */
    int32_t interval; /* a running mean, in sixteenths of a sample */
    int32_t accepted; /* candidates so far; it saturates */
    int32_t flat;     /* flat samples in a row; it saturates */
    bool pending;     /* whether `last` still waits for the interval after it */
    bool large;       /* whether it is of a beat's size */
    hartool_peak_t last;
    hartool_peak_t earlier;
    hartool_candidate_t given;
} hartool_qrs_t;

/* The last intervals as logarithms, newest first, and a quick and a slow mean of each measure of their disorder. */
typedef struct {
    int32_t count;
    int16_t intervals[HARTOOL_INTERVALS];
    int32_t means[2U * HARTOOL_MEASURES];
} hartool_irregularity_t;

/* One kind of beat of this wearer. */
typedef struct {
    int32_t wave[32];
    int32_t size;      /* of its QRS complex, without the least size */
    int32_t weight;    /* a fading count of its beats */
    int32_t standing;  /* and of those that came on time */
    int32_t traits[4]; /* running means of prematurity, the change of interval, width and bend */
} hartool_kind_t;

typedef struct {
    hartool_kind_t kinds[HARTOOL_KINDS];
    hartool_irregularity_t rhythm;
    int32_t previous[16]; /* the QRS complex before */
    int32_t previous_size;
    int32_t previous_width;
    int32_t previous_distance;
    int32_t seen;
    int32_t usual_seen;
    int32_t since_usual;
    int32_t slowest;
    int32_t recent; /* running means, from here on */
    int32_t lasting;
    int32_t fit;
    int32_t slow_fit;
    int32_t p_fit;
    int32_t unrest;
    int32_t usual_fit;
    int32_t usual_gap;
    int32_t weight;
} hartool_shapes_t;

/* Times count sixteenths of a sample. */
typedef struct {
    hartool_irregularity_t rhythm;
    int32_t lengths[2]; /* running means of the conducted intervals */
    uint32_t time;
    int32_t since_beat;
    int32_t quiet; /* since anything of a beat's size */
    int32_t doubt; /* Q15: a running mean of the chance that a candidate is no beat */
    int32_t pulse; /* a running mean of the intervals */
    int32_t intervals[HARTOOL_RATE_INTERVALS];
    int32_t known; /* how many of those are known */
    int32_t run;   /* ventricular beats in a row */
    bool shut;
    bool linked;
    bool disturbed;
    bool conducted;
    bool beating;
    bool slow;
    bool fast;
    bool fibrillates;
    bool begun;
    uint8_t status;
} hartool_monitor_t;

#endif
