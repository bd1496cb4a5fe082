"""Showing what the demo made."""

from hartool.host.cli.console import out, print_facts
from hartool.host.cli.views.bench import print_bench
from hartool.host.cli.views.holter import print_holter
from hartool.host.cli.views.metrics import print_tables
from hartool.host.demo import Demo

_EXERCISES = "10 people doing 7 shoulder exercises (seglearn, David Burns)"
_SIMULATED = "simulated, with each kind of episode; real beats are far harder"


def print_demo(done: Demo) -> None:
    print_bench(done.benchmark, done.model)
    if done.holter:
        out.print()
        print_holter(done.holter)
    else:
        print_tables(done.benchmark.test, done.model)
    out.print()
    print_facts(
        {
            "Recordings": f"{done.recordings}: {_SIMULATED if done.holter else _EXERCISES}",
            "Model": f"{done.model_file}: {'ecg-monitor' if done.holter else done.model.training['model']}",
            "C": str(done.export_folder),
            "Report": str(done.report),
        }
    )
