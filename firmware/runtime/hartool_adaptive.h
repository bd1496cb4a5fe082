/* Normalised LMS: takes from a sample whatever its references predict of it. Weights are Q24 and saturate at 64. */
#ifndef HARTOOL_ADAPTIVE_H
#define HARTOOL_ADAPTIVE_H

#include "hartool_math.h"

/* Of each reference, it keeps this many samples, oldest first, and weighs every fourth. */
#define HARTOOL_ADAPTIVE_MEMORY 9U

HARTOOL_INLINE void hartool_adaptive_remember(int16_t *memory, int16_t reference)
{
    for (size_t i = 0U; i < (HARTOOL_ADAPTIVE_MEMORY - 1U); i++) {
        memory[i] = memory[i + 1U];
        HARTOOL_BARRIER();
    }
    memory[HARTOOL_ADAPTIVE_MEMORY - 1U] = reference;
}

/* `least` is added to the references' energy, and is at least 4. */
HARTOOL_FUNCTION int16_t hartool_adaptive(int32_t (*weights)[3], int16_t (*memory)[HARTOOL_ADAPTIVE_MEMORY],
                                          size_t references, int32_t least, int16_t sample)
{
    const int64_t largest = hartool_power_of_two(30);
    int64_t predicted = 0;
    int64_t energy = least;
    for (size_t i = 0U; i < references; i++) {
        for (size_t tap = 0U; tap < 3U; tap++) {
            predicted = hartool_multiply_add(weights[i][tap], memory[i][4U * tap], predicted);
            energy = hartool_multiply_add(memory[i][4U * tap], memory[i][4U * tap], energy);
        }
    }
    const int32_t error = hartool_saturate16(sample - (int32_t)hartool_asr_wide(predicted, 24));
    /* The reciprocal of the energy is a 15-bit mantissa and a shift, which also makes the step a 256th. */
    const int32_t exponent = -hartool_log2_wide((uint64_t)energy);
    const int32_t shift = -2 - hartool_asr(exponent, 15);
    const int32_t gain = error * hartool_exp2((14 * HARTOOL_Q15) + hartool_lower_bits(exponent, 15));
    for (size_t i = 0U; i < references; i++) {
        for (size_t tap = 0U; tap < 3U; tap++) {
            const int64_t weight = weights[i][tap] + hartool_asr_wide((int64_t)gain * memory[i][4U * tap], shift);
            weights[i][tap] = (int32_t)((weight > largest) ? largest : ((weight < -largest) ? -largest : weight));
        }
    }
    return (int16_t)error;
}

#endif
