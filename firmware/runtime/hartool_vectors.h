/* Signals made from the axes of a sensor: the length of its vector, and its motion along gravity and across it. */
#ifndef HARTOOL_VECTORS_H
#define HARTOOL_VECTORS_H

#include "hartool_math.h"
#if HARTOOL_DSP
#include "hartool_rows_dsp.h"
#endif

/* Q15 gains, which bring the axes to one scale. That of an axis which the sensor lacks is 0. */
typedef struct {
    int32_t x;
    int32_t y;
    int32_t z;
} hartool_gains_t;

typedef struct {
    hartool_gains_t own;  /* of the sensor */
    hartool_gains_t down; /* of gravity, which is then halved, so that no sum overflows */
    int32_t shift;        /* divides by the usual size of that */
} hartool_projection_t;

HARTOOL_INLINE int32_t hartool_gained(int16_t value, int32_t gain)
{
    return (gain == HARTOOL_Q15) ? value : hartool_asr(value * gain, 15);
}

HARTOOL_INLINE uint32_t hartool_squared_length(const hartool_gains_t *gains, int16_t x, int16_t y, int16_t z)
{
    return hartool_square(hartool_gained(x, gains->x)) + hartool_square(hartool_gained(y, gains->y)) +
           hartool_square(hartool_gained(z, gains->z));
}

HARTOOL_INLINE void hartool_magnitude(const hartool_gains_t *gains, const int16_t *x, const int16_t *y,
                                      const int16_t *z, int16_t *out, size_t count)
{
    for (size_t i = 0U; i < count; i++) {
        out[i] = (int16_t)hartool_root(hartool_squared_length(gains, x[i], y[i], z[i]));
    }
}

/* The dot product with gravity. `in_pairs` promises that all gains are 1, and that the rows are aligned to a word. */
HARTOOL_INLINE void hartool_along(const hartool_projection_t *projection, const int16_t *x, const int16_t *y,
                                  const int16_t *z, const int16_t *down_x, const int16_t *down_y, const int16_t *down_z,
                                  int16_t *out, size_t count, bool in_pairs)
{
    const hartool_gains_t *const own = &projection->own;
    const hartool_gains_t *const down = &projection->down;
    const size_t done = HARTOOL_SIMD(
        hartool_simd_along(x, y, z, down_x, down_y, down_z, projection->shift, out, in_pairs ? count : 0U));
    (void)in_pairs;
    for (size_t i = done; i < count; i++) {
        int32_t sum = hartool_gained(x[i], own->x) * hartool_asr(hartool_gained(down_x[i], down->x), 1);
        sum += hartool_gained(y[i], own->y) * hartool_asr(hartool_gained(down_y[i], down->y), 1);
        sum += hartool_gained(z[i], own->z) * hartool_asr(hartool_gained(down_z[i], down->z), 1);
        out[i] = (int16_t)hartool_saturate16(hartool_asr(sum, projection->shift));
    }
}

HARTOOL_INLINE uint32_t hartool_squared_part(int32_t cross, int32_t shift)
{
    return hartool_square(hartool_saturate16(hartool_rounding_shift(cross, shift)));
}

/* The length of the cross product with gravity. */
HARTOOL_INLINE void hartool_across(const hartool_projection_t *projection, const int16_t *x, const int16_t *y,
                                   const int16_t *z, const int16_t *down_x, const int16_t *down_y,
                                   const int16_t *down_z, int16_t *out, size_t count)
{
    const hartool_gains_t *const own = &projection->own;
    const hartool_gains_t *const down = &projection->down;
    for (size_t i = 0U; i < count; i++) {
        const int32_t own_x = hartool_gained(x[i], own->x);
        const int32_t half_x = hartool_asr(hartool_gained(down_x[i], down->x), 1);
        const int32_t own_y = hartool_gained(y[i], own->y);
        const int32_t half_y = hartool_asr(hartool_gained(down_y[i], down->y), 1);
        const int32_t own_z = hartool_gained(z[i], own->z);
        const int32_t half_z = hartool_asr(hartool_gained(down_z[i], down->z), 1);
        const uint32_t square = hartool_squared_part((own_y * half_z) - (own_z * half_y), projection->shift) +
                                hartool_squared_part((own_z * half_x) - (own_x * half_z), projection->shift) +
                                hartool_squared_part((own_x * half_y) - (own_y * half_x), projection->shift);
        out[i] = (int16_t)hartool_root(square);
    }
}

#endif
