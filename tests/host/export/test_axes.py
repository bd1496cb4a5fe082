import numpy as np
import pytest

import hartool
from hartool.errors import InputError
from hartool.graph.stream import Results
from hartool.host.bench.bit_exactness import same_results
from hartool.host.export.axes import with_axes
from hartool.quantize.evaluator import run_fixed
from support.cli import hartool as command
from support.device import assert_survives_hostile_input, emulated
from support.wearers import newcomer, wearer_model

BOARDS = {
    "-y,x,z": ([1, 0, 2, 4, 3, 5], [1, -1, 1, 1, -1, 1]),
    "z,x,y": ([1, 2, 0, 4, 5, 3], [1] * 6),
    "-x,y,z": ([0, 1, 2, 3, 4, 5], [-1, 1, 1, 1, -1, -1]),
}
"""For each of the board's channels, the model's that it reads, and the sign. The last is a mirror image."""


@pytest.mark.slow
@pytest.mark.parametrize("axes", BOARDS)
@pytest.mark.parametrize(
    "options", [{}, {"count": "run"}, {"segment": "epochs"}], ids=["windows", "counts", "epochs"]
)
def test_the_board_gets_the_same_bits_from_its_own_axes(axes, options):
    model, (order, signs), samples = (
        wearer_model(**options),
        BOARDS[axes],
        newcomer(seconds=10).recordings[0].samples,
    )
    turned, expected = (
        with_axes(model, axes),
        Results.of(run_fixed(model.fixed, model.encoding.counts(samples))),
    )
    device = emulated(turned, counting=True)
    got = device.run(turned.encoding.counts(samples[:, order] * signs))
    assert same_results(got, expected) == len(expected) > 5
    if not options:
        plain = emulated(model, counting=True).run(model.encoding.counts(samples))
        assert np.mean(got["instructions"]) < 1.01 * np.mean(plain["instructions"])
        assert_survives_hostile_input(device, turned, 200)


@pytest.mark.slow
def test_the_command_exports_it_and_the_header_says_so(tmp_path):
    hartool.save_model(wearer_model(), model := tmp_path / "model.hartool")
    assert command("export", model, "--axes=-y,x,z", "-o", tmp_path / "out").code == 0
    assert "the board's own axes" in (tmp_path / "out" / "model.h").read_text("utf-8")
    assert "= hartool_negated(sample[1]);" in (tmp_path / "out" / "model.c").read_text("utf-8")


@pytest.mark.parametrize("axes", ["", "x,y", "x,x,z", "x,y,w", "--x,y,z", "x,y,z,x"])
def test_what_is_no_mounting_is_refused_and_nothing_is_written(axes, tmp_path):
    with pytest.raises(InputError, match="--axes cannot be"):
        hartool.export(wearer_model(), tmp_path / "out", axes=axes)
    assert not (tmp_path / "out").exists()
