"""Showing what a device did and what it cost."""

from collections.abc import Sequence

from hartool.errors import CheckError
from hartool.host.bench.streaming import Benchmark
from hartool.host.cli.console import new_table, out, print_facts
from hartool.host.cli.views.cost import cost_facts
from hartool.host.cli.views.metrics import metrics_facts
from hartool.host.device.pacing import Deadlines
from hartool.host.device.profiler import StageCost
from hartool.model import Model


def print_bench(found: Benchmark, model: Model) -> None:
    manner = f"on the device and {found.test.float_accuracy:.2%} in float"
    exact = f"{found.bit_exact:,} of {found.n:,} results equal the integer reference"
    facts = {"Bit-exact": exact, "Device": found.device, **metrics_facts(found.test, model, manner)}
    facts["Agreement"] = f"{found.agreement:.2%} of the device's labels are float's"
    if model.fixed.status_stage and not found.failure:
        changes = sum(run.status.changes[0] for run in found.runs if run.status and run.status.changes)
        facts["Bit-exact"] += f", as do its {changes:,} changes of status"
    if learning := found.learning:
        facts["Learning"] = (
            f"after {learning.lessons:,} lessons ({learning.doubted:,} doubted), the wearer's block of "
            f"{learning.block_bytes:,} bytes and {learning.results:,} results equal the integer reference"
        )
    if found.retries:
        facts["Retries"] = f"{found.retries:,} requests were sent again"
    if found.failure and not isinstance(found.failure, CheckError):
        facts["Tested on"] += ", until the run broke off"
    facts |= cost_facts(found.cost)
    if current := found.current:
        shown = f"{current.microamps:,.0f}" if current.microamps >= 10 else f"{current.microamps:.2g}"
        facts["Current"] = (
            f"about {shown} µA on average for the core of {current.board}, without sleep and sensor; "
            f"estimated at {current.ua_per_mhz:g} µA/MHz, from {current.source}"
        )
    print_facts(facts | (_deadline_facts(found.deadlines) if found.deadlines else {}))
    if found.profile:
        out.print()
        _print_profile(found.profile)


def _deadline_facts(deadlines: Deadlines) -> dict[str, str]:
    facts = {}
    if deadlines.longest_s is not None:
        facts["Deadlines"] = (
            f"{deadlines.missed:,} of {deadlines.samples:,} samples came while the model was busy; "
            f"the slowest took {1000 * deadlines.longest_s:,.2f} ms, by the device's clock"
        )
    facts["With the line"] = (
        f"{deadlines.late:,} of {deadlines.samples:,} samples were answered after the next was due; "
        f"the slowest took {1000 * deadlines.longest_round_trip_s:,.1f} ms, by this computer's clock"
    )
    return facts


def _print_profile(stages: Sequence[StageCost]) -> None:
    table = new_table("Stage", "Instructions", "Share", "Cycles (est.)", "Flash", "State", "Stack")
    total = sum(stage.instructions for stage in stages) or 1
    for stage in stages:
        numbers = stage.instructions, stage.cycles, stage.flash_bytes, stage.state_bytes, stage.stack_bytes
        cells = [f"{number:,.0f}" if number else "" for number in numbers]
        table.add_row(stage.stage, cells[0], cells[0] and f"{stage.instructions / total:.0%}", *cells[1:])
    out.print(table)
