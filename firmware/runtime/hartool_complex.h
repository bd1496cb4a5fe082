/* Complex values, which are stored as two int16: real, then imaginary. In these names, `half` means a shift right by
 * one, `turned` that b is first multiplied by -i, and `mirror` that b is first conjugated. */
#ifndef HARTOOL_COMPLEX_H
#define HARTOOL_COMPLEX_H

#include "hartool_math.h"
#if HARTOOL_DSP
#include "hartool_complex_dsp.h"
#else

typedef struct {
    int32_t re;
    int32_t im;
} hartool_complex_t;

HARTOOL_INLINE hartool_complex_t hartool_complex(int32_t re, int32_t im)
{
    hartool_complex_t z;
    z.re = re;
    z.im = im;
    return z;
}

HARTOOL_INLINE hartool_complex_t hartool_halved(int32_t re, int32_t im)
{
    return hartool_complex(hartool_asr(re, 1), hartool_asr(im, 1));
}
HARTOOL_INLINE hartool_complex_t hartool_load(const int16_t *at) { return hartool_complex(at[0], at[1]); }
HARTOOL_INLINE int32_t hartool_norm(hartool_complex_t z) { return (z.re * z.re) + (z.im * z.im); }

HARTOOL_INLINE void hartool_store(int16_t *at, hartool_complex_t z)
{
    at[0] = (int16_t)z.re;
    at[1] = (int16_t)z.im;
}

HARTOOL_INLINE hartool_complex_t hartool_add(hartool_complex_t a, hartool_complex_t b)
{
    return hartool_complex(a.re + b.re, a.im + b.im);
}

HARTOOL_INLINE hartool_complex_t hartool_subtract(hartool_complex_t a, hartool_complex_t b)
{
    return hartool_complex(a.re - b.re, a.im - b.im);
}

HARTOOL_INLINE hartool_complex_t hartool_add_turned(hartool_complex_t a, hartool_complex_t b)
{
    return hartool_complex(a.re + b.im, a.im - b.re);
}

HARTOOL_INLINE hartool_complex_t hartool_subtract_turned(hartool_complex_t a, hartool_complex_t b)
{
    return hartool_complex(a.re - b.im, a.im + b.re);
}

HARTOOL_INLINE hartool_complex_t hartool_subtract_mirror(hartool_complex_t a, hartool_complex_t b)
{
    return hartool_complex(a.re - b.re, a.im + b.im);
}

HARTOOL_INLINE hartool_complex_t hartool_half_add(hartool_complex_t a, hartool_complex_t b)
{
    return hartool_halved(a.re + b.re, a.im + b.im);
}

HARTOOL_INLINE hartool_complex_t hartool_half_subtract(hartool_complex_t a, hartool_complex_t b)
{
    return hartool_halved(a.re - b.re, a.im - b.im);
}

HARTOOL_INLINE hartool_complex_t hartool_half_add_turned(hartool_complex_t a, hartool_complex_t b)
{
    return hartool_halved(a.re + b.im, a.im - b.re);
}

HARTOOL_INLINE hartool_complex_t hartool_half_subtract_turned(hartool_complex_t a, hartool_complex_t b)
{
    return hartool_halved(a.re - b.im, a.im + b.re);
}

HARTOOL_INLINE hartool_complex_t hartool_half_add_mirror(hartool_complex_t a, hartool_complex_t b)
{
    return hartool_halved(a.re + b.re, a.im - b.im);
}

/* b is Q15. */
HARTOOL_INLINE hartool_complex_t hartool_half_product(hartool_complex_t a, hartool_complex_t b)
{
    return hartool_complex(hartool_rounding_shift((a.re * b.re) - (a.im * b.im), 16),
                           hartool_rounding_shift((a.re * b.im) + (a.im * b.re), 16));
}

#endif
#endif
