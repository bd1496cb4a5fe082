/* An exact quotient without a divider. */
#ifndef HARTOOL_FRACTION_H
#define HARTOOL_FRACTION_H

#include "hartool_math.h"

/* numerator / denominator with `bits` of fraction, rounded down, for 0 <= numerator < denominator < 2^30. */
HARTOOL_FUNCTION int32_t hartool_fraction(int32_t numerator, int32_t denominator, int32_t bits)
{
    int32_t rest = numerator;
    int32_t quotient = 0;
    int32_t left = bits;
    do {
        rest *= 2;
        quotient *= 2;
        if (rest >= denominator) {
            rest -= denominator;
            quotient++;
        }
        left--;
    } while (left != 0);
    return quotient;
}

#endif
