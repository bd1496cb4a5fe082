"""Showing how a model holds up on a wearer, and what it was taught."""

from collections.abc import Mapping

from rich.text import Text

from hartool.host.cli.console import new_table, out
from hartool.messages import counted, listed, shortened
from hartool.metrics import Metrics
from hartool.metrics.wearers import Change, EnrolmentMetrics


def wearer_facts(metrics: Metrics, unit: str) -> dict[str, str]:
    facts = {}
    if novelty := metrics.novelty:
        shares = [f"{novelty.known:.1%} of the {unit} of known classes"] if novelty.known is not None else []
        shares += [f"{share:.1%} of {shortened(name)}" for name, share in novelty.foreign.items()]
        facts["Unknown"] = "; ".join(shares)
    if (mounting := metrics.mounting) and mounting.turned is not None and mounting.as_recorded is not None:
        facts["Mounting"] = (
            f"{mounting.mounting} costs {100 * (mounting.as_recorded - mounting.turned):.1f} points "
            f"of {mounting.figure}, which is {mounting.as_recorded:.2%} as recorded"
        )
    return {name: text for name, text in facts.items() if text}


def print_enrolment(found: EnrolmentMetrics, unit: str) -> None:
    table = new_table(
        f"{found.figure.capitalize()} with {found.seconds:g} s of each class",
        unit.capitalize(),
        "Before",
        "After",
        "Change",
    )
    rows: list[tuple[str, Change | None]] = [
        (f"Subject {shortened(name)}", own) for name, own in found.wearers.items()
    ]
    rows += [
        ("All", found),
        ("  in the same session", found.within_session),
        ("  in other sessions", found.across_sessions),
    ]
    for name, own in rows:
        if own:
            change = Text(f"{100 * (own.after - own.before):+.1f}", "red" if own.after < own.before else "")
            table.add_row(Text(name), f"{own.n:,}", f"{own.before:.1%}", f"{own.after:.1%}", change)
    out.print(table)
    worse = f"Worse afterwards: {listed(found.worse)}." if found.worse else "Nobody got worse."
    alone = " All of the test is from the files that were taught, which flatters the gain." * (
        not found.across_sessions
    )
    out.print(Text(f"{worse} Of {counted(found.lessons, 'lesson')}, {found.doubted:,} were doubted.{alone}"))


def print_lessons(taught: Mapping[str, Mapping[str, int]]) -> None:
    table = new_table("Class", "Learned", "Doubted")
    for name, own in taught.items():
        table.add_row(Text(shortened(name)), f"{own['learned']:,}", f"{own['doubted']:,}")
    out.print(table)
