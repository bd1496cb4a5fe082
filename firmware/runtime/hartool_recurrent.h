/* The gates of an LSTM and a GRU. They equal hartool.quantize.ops.recurrent bit for bit.
 *
 * `rows` are the outputs of a step's dense layer: those of one gate for all units, then of the next. `last` is the
 * layer's output in Q13. `curve` has tanh in Q15, at every 32nd input from 0 to 8192, which stands for 8. */
#ifndef HARTOOL_RECURRENT_H
#define HARTOOL_RECURRENT_H

#include "hartool_math.h"
#include "hartool_window.h"

/* From Q10 to Q15. */
HARTOOL_FUNCTION int32_t hartool_tanh(const int16_t *curve, int32_t value)
{
    const int32_t size = hartool_min(hartool_abs(value), HARTOOL_MOST_ACTIVATION);
    const int16_t *const knot = &curve[hartool_asr(size, 5)];
    const int32_t found = knot[0] + hartool_rounding_shift(((int32_t)knot[1] - knot[0]) * hartool_lower_bits(size, 5), 5);
    return (value < 0) ? -found : found;
}

/* From Q9 to Q16, under 65,536. */
HARTOOL_INLINE int32_t hartool_gate(const int16_t *curve, int32_t value) { return HARTOOL_Q15 + hartool_tanh(curve, value); }

/* The rows are the input gate, the forget gate, the candidate and the output gate. `memory` is Q15. */
HARTOOL_INLINE void hartool_lstm(const int16_t *curve, const int16_t *rows, size_t units, int32_t *memory, int16_t *last)
{
    HARTOOL_ROLLED
    for (size_t i = 0U; i < units; i++) {
        const int32_t kept = hartool_multiply_high(2 * memory[i], hartool_gate(curve, rows[units + i]) * HARTOOL_Q15);
        const int32_t added = hartool_gate(curve, rows[i]) * hartool_tanh(curve, rows[(2U * units) + i]);
        memory[i] = kept + hartool_rounding_shift(added, 16);
        const int32_t shown =
            hartool_gate(curve, rows[(3U * units) + i]) * hartool_tanh(curve, hartool_rounding_shift(memory[i], 5));
        last[i] = (int16_t)hartool_saturate14(hartool_rounding_shift(hartool_asr(shown, 16), 2));
    }
}

/* Moves a GRU's output towards the tanh of its Q10 `candidate`. */
HARTOOL_INLINE int16_t hartool_updated(const int16_t *curve, int32_t last, int32_t update, int32_t candidate)
{
    const int32_t next = hartool_saturate14(hartool_rounding_shift(hartool_tanh(curve, candidate), 2));
    return (int16_t)(next + hartool_rounding_shift(hartool_gate(curve, update) * (last - next), 16));
}

/* The rows are the update gate, the reset gate, the sample's part of the candidate and the last output's. */
HARTOOL_INLINE void hartool_gru(const int16_t *curve, const int16_t *rows, size_t units, int16_t *last)
{
    HARTOOL_ROLLED
    for (size_t i = 0U; i < units; i++) {
        const int32_t reset = hartool_rounding_shift(hartool_gate(curve, rows[units + i]) * rows[(3U * units) + i], 15);
        last[i] = hartool_updated(curve, last[i], rows[i], (2 * (int32_t)rows[(2U * units) + i]) + reset);
    }
}

/* For a GRU that resets first, whose rows are only the two gates: `last` gets ready for the candidate's layer, and the
 * row of the reset gate keeps what it was. */
HARTOOL_INLINE void hartool_gru_reset(const int16_t *curve, int16_t *rows, size_t units, int16_t *last)
{
    HARTOOL_ROLLED
    for (size_t i = 0U; i < units; i++) {
        const int16_t before = last[i];
        last[i] = (int16_t)hartool_rounding_shift(hartool_gate(curve, rows[units + i]) * before, 16);
        rows[units + i] = before;
    }
}

HARTOOL_INLINE void hartool_gru_update(const int16_t *curve, const int16_t *rows, const int16_t *candidates, size_t units,
                                       int16_t *last)
{
    HARTOOL_ROLLED
    for (size_t i = 0U; i < units; i++) {
        last[i] = hartool_updated(curve, rows[units + i], rows[i], candidates[i]);
    }
}

#endif
