"""Tables for `templates/statistics/spectrum.c.j2`, in the order that `hartool_fft.h` reads them."""

import numpy as np

from hartool.codegen.c.program import Stage
from hartool.codegen.rendering import template_function
from hartool.quantize.fft import bit_reversal, twiddles
from hartool.quantize.statistics.spectrum import band_floor
from hartool.statistics.spectrum import fft_size

template_function(band_floor)
template_function(fft_size)


@template_function
def fft_passes(stage: Stage, points: int) -> list[tuple[int, str]]:
    """The span of each pass of radix 4, and its twiddles."""
    passes = []
    for span in (points >> shift for shift in range(0, points.bit_length() - 2, 2)):
        table = twiddles(span, np.outer(np.arange(span // 4), [2, 1, 3])).transpose(1, 2, 0).astype(np.int16)
        comment = f"Q15 twiddles of the FFT's pass over {span} points."
        passes.append((span, stage.table(f"twiddles{span}", table, comment) if span > 4 else "NULL"))
    return passes


@template_function
def fft_bins(stage: Stage, points: int) -> str:
    bins, places = np.arange(points // 2 + 1), 2 * bit_reversal(points)
    table = np.column_stack([*twiddles(2 * points, bins + points // 2), places[bins], places[-bins % points]])
    return stage.table(
        "bins", table.astype(np.int16), "each FFT bin's Q15 twiddle, its place and its mirror's."
    )
