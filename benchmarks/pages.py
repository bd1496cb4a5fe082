"""Regenerating the tables of a page in docs/results/. Each stands between <!-- NAME --> and <!-- /NAME -->."""

import argparse
import re
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

from hartool.system.atomic import write_files

DOCS = Path(__file__).parents[1] / "docs" / "results"


def with_table(page: str, name: str, table: str) -> str:
    marked = re.compile(rf"(<!-- {name} -->\n).*?(<!-- /{name} -->)", re.DOTALL)
    if not marked.search(page):
        sys.exit(f"The page lacks the lines <!-- {name} --> and <!-- /{name} -->.")
    return marked.sub(lambda match: f"{match[1]}{table}\n{match[2]}", page)


def write_table(page: str, name: str, table: str) -> None:
    write_files({DOCS / page: with_table((DOCS / page).read_text("utf-8"), name, table).encode()})


def markdown(headings: Sequence[str], rows: Iterable[Sequence[object]], words: int = 1) -> str:
    """A table whose first `words` columns are text. Numbers are rounded, and None is left empty."""

    def cell(value: object) -> str:
        return f"{value:,.0f}" if isinstance(value, int | float) else str(value or "")

    rule = ["---"] * words + ["--:"] * (len(headings) - words)
    return "\n".join(f"| {' | '.join(map(cell, row))} |" for row in (headings, rule, *rows))


def regenerate(page: str, tables: Mapping[str, Callable[[], str]], description: str | None) -> None:
    """The command line of a benchmark: make the tables that it names, or all, and write each into the page."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "sections", nargs="*", metavar="SECTION", help=f"of {', '.join(tables)}; by default all"
    )
    names = parser.parse_args().sections or list(tables)
    if unknown := set(names) - set(tables):
        parser.error(f"there is no section {', '.join(sorted(unknown))}")
    for name in names:
        started = time.process_time()
        table = tables[name]()
        print(f"{name}: {time.process_time() - started:.0f} CPU seconds\n{table}\n", flush=True)
        write_table(page, name, table)
