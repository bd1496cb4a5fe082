import ctypes
from importlib.resources import files

import numpy as np
import pytest

from hartool.quantize import primitives
from hartool.quantize.fft import real_power
from hartool.quantize.primitives import Q15, divide, exp2_q15, log2_q15
from support.device import succeeds
from support.needs import tool

RNG = np.random.default_rng(0)
POWERS = 1 << np.arange(63)
POSITIVE = np.concatenate(
    [POWERS, POWERS[1:] - 1, POWERS + 1, RNG.integers(1, 2**62, 3000) >> RNG.integers(0, 62, 3000) | 1]
)
EXPONENTS = np.concatenate(
    [np.arange(-3 * Q15, 18 * Q15, 101), np.arange(-2, 17) * Q15, np.arange(-2, 17) * Q15 - 1]
)


def test_the_logarithm_is_within_its_stated_error():
    assert abs(log2_q15(POSITIVE) / Q15 - np.log2(POSITIVE)).max() < 0.0003
    assert (log2_q15(POWERS) == np.arange(63) * Q15).all()


def test_the_power_of_two_is_close_and_saturates():
    exact = np.minimum(2.0 ** (EXPONENTS / Q15), Q15 - 1)
    assert (abs(exp2_q15(EXPONENTS) - exact) <= 1 + exact * 1e-4).all()


def test_a_quotient_is_close_and_keeps_its_sign():
    denominators, wanted = RNG.integers(1, 2**40, 2000), RNG.integers(-32000, 32000, 2000)
    assert (
        abs(divide(wanted * denominators, log2_q15(denominators)) - wanted) <= 1 + abs(wanted) * 4e-4
    ).all()


@pytest.mark.parametrize("size", [8, 16, 32, 256, 8192])
def test_the_integer_spectrum_is_numpys(size):
    x = np.vstack([RNG.integers(-8192, 8192, size), 8193 * (-1) ** np.arange(size), np.full(size, -8193)])
    exact = abs(np.fft.rfft(x)) / (size / 2)
    assert abs(np.sqrt(real_power(x)) - exact).max() < 8


def test_the_c_primitives_are_the_same_bit_for_bit(tmp_path):
    calls = {
        "log2_q15": ("hartool_log2_wide((uint64_t)a)", POSITIVE, POSITIVE),
        "exp2_q15": ("hartool_exp2((int32_t)a)", EXPONENTS, EXPONENTS),
        "divide": (
            "hartool_divide(a, (int32_t)b)",
            POSITIVE * RNG.integers(-1, 2, len(POSITIVE)),
            log2_q15(POSITIVE) - RNG.integers(-2 * Q15, 17 * Q15, len(POSITIVE)),
        ),
        "multiply_high": (
            "hartool_multiply_high((int32_t)a, (int32_t)b)",
            *RNG.integers(-(2**31), 2**31, (2, 3000)),
        ),
    }
    source = "".join(
        f"int32_t {name}(int64_t a, int64_t b) {{ return {call[0]}; }}\n" for name, call in calls.items()
    )
    runtime = files("hartool.firmware") / "runtime"
    (tmp_path / "p.c").write_text(f'#include "hartool_math.h"\n{source}')
    succeeds(
        [tool("gcc"), "-shared", "-fPIC", "-I", runtime, "-I", runtime / "arm", "p.c", "-o", "p.so"],
        tmp_path,
    )
    library = ctypes.CDLL(str(tmp_path / "p.so"))
    for name, (call, a, b) in calls.items():
        got = [
            library[name](ctypes.c_int64(x), ctypes.c_int64(y))
            for x, y in zip(a.tolist(), b.tolist(), strict=True)
        ]
        assert got == getattr(primitives, name)(*([a, b] if ")b" in call else [a])).tolist(), name
