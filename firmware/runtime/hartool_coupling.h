/* How strongly two groups of signals move together. It equals hartool.quantize.statistics.coupling bit for bit. */
#ifndef HARTOOL_COUPLING_H
#define HARTOOL_COUPLING_H

#include "hartool_moments.h"

/* Q14. Nine squares of this sum within 32 bits. */
#define HARTOOL_MOST_SHARE 20000

/* Q15: the log of a sum, from the logs of its three terms. */
HARTOOL_FUNCTION int32_t hartool_log_total(int32_t a, int32_t b, int32_t c)
{
    const int32_t offset = (14 * HARTOOL_Q15) - hartool_max(a, hartool_max(b, c));
    const int32_t total = hartool_exp2(a + offset) + hartool_exp2(b + offset) + hartool_exp2(c + offset);
    return hartool_log2((uint32_t)total) - offset;
}

/* Q28: a squared covariance over the spreads whose Q15 log is given. */
HARTOOL_INLINE uint32_t hartool_squared_share(int64_t covariance, int32_t log_spreads)
{
    return hartool_square(hartool_min(hartool_abs(hartool_correlation(covariance, log_spreads)), HARTOOL_MOST_SHARE));
}

/* Q14, from the sum of the squared shares. */
HARTOOL_INLINE int16_t hartool_coupling(uint32_t squares)
{
    return (int16_t)hartool_exp2(hartool_asr(hartool_log2(squares | 1U), 1));
}

#endif
