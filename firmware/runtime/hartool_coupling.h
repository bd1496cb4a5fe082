/* How strongly two groups of signals move together. It equals hartool.quantize.statistics.coupling bit for bit. */
#ifndef HARTOOL_COUPLING_H
#define HARTOOL_COUPLING_H

#include "hartool_moments.h"

/* Q15: the log of a sum, from the logs of its three terms. */
HARTOOL_FUNCTION int32_t hartool_log_total(int32_t a, int32_t b, int32_t c)
{
    const int32_t offset = 14 * HARTOOL_Q15 - hartool_max(a, hartool_max(b, c));
    return hartool_log2((uint32_t)(hartool_exp2(a + offset) + hartool_exp2(b + offset) + hartool_exp2(c + offset))) - offset;
}

/* Q28: a squared covariance over the spreads whose Q15 log is given. The cap lets nine of them sum in 32 bits. */
HARTOOL_INLINE uint32_t hartool_squared_share(int64_t covariance, int32_t log_spreads)
{
    const int32_t share = hartool_min(hartool_abs(hartool_divide(covariance, (log_spreads >> 1) - 14 * HARTOOL_Q15)), 20000);
    return (uint32_t)(share * share);
}

#endif
