/* Cutting an epoch around each peak of motion. Each signal's last `length` samples wait in a ring. */
#ifndef HARTOOL_EPOCHS_H
#define HARTOOL_EPOCHS_H

#include "hartool_epochs_state.h"
#include "hartool_moments.h"
#include "hartool_vectors.h"
#include "hartool_window.h"

typedef struct {
    hartool_gains_t gains;
    uint32_t length;    /* samples of an epoch */
    uint32_t before;    /* of those, before the peak */
    uint32_t after;     /* and after it */
    uint32_t rest;      /* samples after an epoch in which there is no peak */
    uint32_t threshold; /* the squared magnitude that a peak tops */
    int64_t variance;   /* the least of an epoch, summed over the axes, and times its length squared */
} hartool_epochs_t;

/* Takes a sample that is now in the rings, by its squared magnitude. Returns true if it is the last of an epoch. */
HARTOOL_INLINE bool hartool_ends_epoch(hartool_peaks_t *peaks, const hartool_epochs_t *epochs, uint32_t square)
{
    const bool rising = square > peaks->previous;
    bool ends = false;
    peaks->at = (peaks->at == (epochs->length - 1U)) ? 0U : (peaks->at + 1U);
    peaks->seen++;
    peaks->previous = square;
    if (peaks->hold != 0U) {
        peaks->hold--;
    } else if (rising && (square > peaks->height) && (square > epochs->threshold)) {
        peaks->height = square;
        peaks->wait = epochs->after;
    } else if (peaks->wait != 0U) {
        peaks->wait--;
        if (peaks->wait == 0U) {
            peaks->height = 0U;
            peaks->hold = epochs->rest;
            ends = true;
        }
    } else {
        /* at rest */
    }
    return ends;
}

/* Copies a ring into a row, oldest sample first. */
HARTOOL_INLINE void hartool_unroll(const hartool_peaks_t *peaks, const hartool_epochs_t *epochs, const int16_t *ring,
                                   int16_t *row)
{
    const size_t oldest = (size_t)peaks->at;
    const size_t older = (size_t)epochs->length - oldest;
    hartool_copy(&ring[oldest], row, older);
    hartool_copy(ring, &row[older], oldest);
}

/* The variance of a row, times its length squared. Unless `uneven`, every axis has a `gain` of 1. */
HARTOOL_INLINE int64_t hartool_epoch_variance(const hartool_epochs_t *epochs, const int16_t *row, bool uneven,
                                              int32_t gain)
{
    hartool_levels_t levels;
    if (uneven) {
        levels.sum = 0;
        levels.squares = 0;
        for (size_t i = 0U; i < epochs->length; i++) {
            const int32_t value = hartool_asr(row[i] * gain, 15);
            const int32_t square = value * value;
            levels.sum += value;
            levels.squares += square;
        }
    } else {
        hartool_levels(row, (size_t)epochs->length, false, &levels);
    }
    return hartool_covariance((int32_t)epochs->length, levels.sum, levels.sum, levels.squares);
}

#endif
