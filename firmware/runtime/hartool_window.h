/* Moving samples in a row, which holds the recent ones of a signal, oldest first. */
#ifndef HARTOOL_WINDOW_H
#define HARTOOL_WINDOW_H

#include "hartool_port.h"
#if HARTOOL_DSP
#include "hartool_rows_dsp.h"
#endif

HARTOOL_INLINE void hartool_fill(int16_t *row, size_t count, int16_t value)
{
    for (size_t i = 0U; i < count; i++) {
        row[i] = value;
        HARTOOL_BARRIER();
    }
}

HARTOOL_INLINE void hartool_copy(const int16_t *from, int16_t *to, size_t count)
{
    const int16_t *source = from;
    int16_t *at = to;
    HARTOOL_ROLLED
    while (at != &to[count]) {
        *at = *source;
        source++;
        at++;
        HARTOOL_BARRIER();
    }
}

/* The same where time matters more than flash. */
HARTOOL_INLINE void hartool_copy_quickly(const int16_t *from, int16_t *to, size_t count)
{
    for (size_t i = 0U; i < count; i++) {
        to[i] = from[i];
        HARTOOL_BARRIER();
    }
}

/* Both rows are aligned to a word. */
HARTOOL_INLINE void hartool_copy_aligned(const int16_t *from, int16_t *to, size_t count)
{
    const size_t done = HARTOOL_SIMD(hartool_simd_copy(from, to, count));
    hartool_copy_quickly(&from[done], &to[done], count - done);
}

/* Drops the oldest `count` of the `length` samples in a word-aligned row, leaving room at its end. */
HARTOOL_INLINE void hartool_drop(int16_t *row, size_t length, size_t count)
{
    const size_t done = HARTOOL_SIMD(hartool_simd_drop(row, length, count));
    for (size_t i = done; i < (length - count); i++) {
        row[i] = row[i + count];
        HARTOOL_BARRIER();
    }
}

#endif
