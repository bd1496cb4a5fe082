"""Regenerate the tables of docs/accuracy.md: python benchmarks/accuracy.py [SECTION ...]

It reads the public sets from the folder $HARTOOL_DATA, or else from where `hartool data get` put them. Each file in
`sections/` has a function `table`, whose result replaces what stands between that section's two marks on the page.
"""

import argparse
import importlib
import pkgutil
import re
import sys
import time
from pathlib import Path

import sections

from hartool.atomic import write_files

PAGE = Path(__file__).parent.parent / "docs" / "accuracy.md"


def with_table(page: str, name: str, table: str) -> str:
    marked = re.compile(rf"(<!-- {name} -->\n).*?(<!-- /{name} -->)", re.DOTALL)
    if not marked.search(page):
        sys.exit(f"{PAGE} lacks the lines <!-- {name} --> and <!-- /{name} -->.")
    return marked.sub(lambda match: f"{match[1]}{table}\n{match[2]}", page)


def main() -> None:
    known = [module.name for module in pkgutil.iter_modules(sections.__path__)]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "sections", nargs="*", metavar="SECTION", help=f"of {', '.join(known)}; by default all"
    )
    names = parser.parse_args().sections or known
    if unknown := set(names) - set(known):
        parser.error(f"there is no section {', '.join(sorted(unknown))}")
    for name in names:
        started = time.process_time()
        table = importlib.import_module(f"sections.{name}").table()
        print(f"{name}: {time.process_time() - started:.0f} CPU seconds\n{table}\n", flush=True)
        write_files({PAGE: with_table(PAGE.read_text("utf-8"), name, table).encode()})


if __name__ == "__main__":
    main()
