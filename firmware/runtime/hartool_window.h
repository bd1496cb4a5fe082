/* Keeping the recent samples of a signal in a row, oldest first. */
#ifndef HARTOOL_WINDOW_H
#define HARTOOL_WINDOW_H

#include "hartool_dsp.h"

HARTOOL_INLINE void hartool_copy(const int16_t *from, int16_t *to, size_t count)
{
    HARTOOL_ROLLED
    while (count--) {
        *to++ = *from++;
        HARTOOL_BARRIER();
    }
}

/* Drops the oldest `count` of the `length` samples in a word-aligned row, leaving room at its end. */
HARTOOL_INLINE void hartool_drop(int16_t *row, size_t length, size_t count)
{
    size_t done = 0;
#if HARTOOL_DSP
    if (count % 2 == 0) {
        done = (length - count) / 8 * 8;
        for (hartool_pair_t *to = hartool_writable_pairs(row); to != hartool_pairs(row + done); to += 4) {
            const hartool_pair_t *from = to + count / 2;
            const int32_t a = from[0], b = from[1], c = from[2], d = from[3];
            to[0] = a, to[1] = b, to[2] = c, to[3] = d;
            HARTOOL_BARRIER();
        }
    }
#endif
    for (; done < length - count; done++) {
        row[done] = row[done + count];
        HARTOOL_BARRIER();
    }
}

#endif
