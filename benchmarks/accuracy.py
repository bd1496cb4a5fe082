"""Regenerate the tables of docs/results/accuracy.md: python benchmarks/accuracy.py [SECTION ...]

It reads the public sets from the folder $HARTOOL_DATA, or else from where `hartool data get` put them. Each file in
`sections/` has a function `table`, whose result replaces what stands between that section's two marks on the page.
"""

import importlib
import pkgutil

import sections
from pages import regenerate

if __name__ == "__main__":
    names = [module.name for module in pkgutil.iter_modules(sections.__path__)]
    regenerate(
        "accuracy.md", {name: importlib.import_module(f"sections.{name}").table for name in names}, __doc__
    )
