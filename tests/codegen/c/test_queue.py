"""`export --queue`: samples wait for a late poll, and those that are lost leave every index true."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

from hartool import export
from hartool.codegen.c.generate import generate
from hartool.codegen.targets import TARGETS
from hartool.errors import InputError
from hartool.graph.stream import Results
from hartool.host.bench.cost import measure_cost
from hartool.quantize.evaluator import run_fixed
from support.cases import all_cases
from support.device import SANITIZERS, STRICT, succeeds, write_sources
from support.motion import motion_model
from support.needs import tool

LENGTH = 21
KINDS = [
    "windows_half_overlap",
    "decimated",
    "shared_convolutions",
    "epochs_far_apart",
    "beats_fs2",
    "monitor",
    "network_q7",
    "taught_events",
    "count",
]


def built(folder, name, flags):
    """A function from counts and a plan of polls to the rows of the results, and the overruns."""
    files = generate(all_cases()[name].model, TARGETS["portable"], queue=LENGTH).files
    write_sources(folder, files)
    sources = ["model.c", "model_selftest.c", Path(__file__).with_name("late_polls.c")]
    succeeds([tool("gcc"), *STRICT, *flags, "-pthread", "-I.", *sources, "-o", "polls"], folder)

    def run(counts, *plan):
        done = subprocess.run(
            [folder / "polls", *map(str, plan)],
            input=counts.astype("<i2").tobytes(),
            capture_output=True,
            check=False,
        )
        assert done.returncode == 0, done.stderr.decode()[:4000]
        *rows, (overruns, refused, _) = np.array(done.stdout.split(), np.int64).reshape(-1, 3).tolist()
        assert overruns == refused
        return rows, overruns

    return run, int(re.search(r"QUEUE_BRIDGED (\d+)", files["model.h"])[1])


def expected(model, counts, origin=0):
    results = Results.of(run_fixed(model.fixed, counts))
    return np.column_stack([(results.sample + origin) % 2**32, results.label, results.scores[:, 0]]).tolist()


@pytest.mark.slow
@pytest.mark.parametrize("name", KINDS)
def test_late_polls_lose_nothing_that_fits_and_count_the_rest(tmp_path, name):
    model, (run, bridged) = all_cases()[name].model, built(tmp_path, name, SANITIZERS)
    counts = model.encoding.counts(all_cases()[name].samples)
    assert len(expected(model, counts)) > 2
    assert run(counts, 1, 5, LENGTH) == (expected(model, counts), 0)

    before = [LENGTH] * (len(counts) // 3 // LENGTH)
    gap = sum(before) + LENGTH
    held = counts.copy()
    held[gap : gap + bridged] = held[gap - 1]
    assert run(counts, *before, LENGTH + bridged, 7) == (expected(model, held), bridged)

    resumed = gap + bridged + 1
    both = expected(model, counts[:gap]) + expected(model, counts[resumed:], resumed)
    assert run(counts, *before, LENGTH + bridged + 1, 7) == (both, bridged + 1)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["windows_half_overlap", "monitor"])
def test_two_threads_give_the_same_results_without_a_race(tmp_path, name):
    model, (run, _) = all_cases()[name].model, built(tmp_path, name, ["-O2", "-fsanitize=thread"])
    counts = model.encoding.counts(all_cases()[name].samples)
    assert run(counts) == (expected(model, counts), 0)


@pytest.mark.slow
@pytest.mark.parametrize("target", ["cortex-m0plus", "cortex-m4", "rv32imc"])
def test_it_needs_no_library_and_its_ram_is_counted(target):
    model = motion_model("dpl")
    plain, queued = (measure_cost(model, TARGETS[target], queue=queue) for queue in (0, 100))
    assert 1000 < queued.state_bytes - plain.state_bytes < 1050
    assert queued.flash_bytes - plain.flash_bytes < 600


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"queue": -1}, "cannot be -1"),
        ({"queue": 10**9}, "up to 16,384"),
        ({"queue": 8, "target": "tflite"}, "is for C"),
    ],
)
def test_an_impossible_queue_is_refused(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        export(motion_model("dpl"), tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()
