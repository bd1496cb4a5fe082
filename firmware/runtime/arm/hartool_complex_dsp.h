/* The complex arithmetic of hartool_complex.h, with a value in one word: its real part in the lower half. */
#ifndef HARTOOL_COMPLEX_DSP_H
#define HARTOOL_COMPLEX_DSP_H

#include "hartool_dsp.h"

typedef int32_t hartool_complex_t;

#define hartool_load(at) (*hartool_pairs(at))
#define hartool_store(at, z) (*hartool_writable_pairs(at) = (z))
#define hartool_add hartool_qadd16
#define hartool_subtract hartool_qsub16
#define hartool_half_add hartool_shadd16
#define hartool_half_subtract hartool_shsub16
#define hartool_add_turned hartool_qsax
#define hartool_subtract_turned hartool_qasx
#define hartool_half_add_turned hartool_shsax
#define hartool_half_subtract_turned hartool_shasx
#define hartool_exchanged(z) ((int32_t)((uint32_t)(z) >> 16 | (uint32_t)(z) << 16))
#define hartool_half_add_mirror(a, b) hartool_shsax(a, hartool_exchanged(b))
#define hartool_subtract_mirror(a, b) hartool_qasx(a, hartool_exchanged(b))

HARTOOL_INLINE hartool_complex_t hartool_half_product(hartool_complex_t z, hartool_complex_t w)
{
    return hartool_pack_upper(hartool_smlsd(z, w, 0x8000), hartool_smladx(z, w, 0x8000));
}

HARTOOL_INLINE int32_t hartool_norm(hartool_complex_t z) { return hartool_smuad(z, z); }

#endif
