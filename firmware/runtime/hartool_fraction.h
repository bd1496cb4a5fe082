/* An exact quotient without a divider. */
#ifndef HARTOOL_FRACTION_H
#define HARTOOL_FRACTION_H

#include "hartool_math.h"

/* numerator / denominator with `bits` of fraction, rounded down, for 0 <= numerator < denominator < 2^30. */
HARTOOL_FUNCTION int32_t hartool_fraction(int32_t numerator, int32_t denominator, int bits)
{
    int32_t quotient = 0;
    do {
        numerator *= 2, quotient *= 2;
        if (numerator >= denominator)
            numerator -= denominator, quotient++;
    } while (--bits);
    return quotient;
}

#endif
