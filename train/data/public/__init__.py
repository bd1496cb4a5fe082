"""The public sets in their own layouts. A module here has one `LAYOUT`, or several `LAYOUTS`."""

import importlib
import pkgutil

from hartool.train.data.public.layout import Layout


def layouts() -> dict[str, Layout]:
    modules = (importlib.import_module(f"{__name__}.{m.name}") for m in pkgutil.iter_modules(__path__))
    found = (vars(module).get("LAYOUTS") or [vars(module).get("LAYOUT")] for module in modules)
    return {layout.name: layout for own in found for layout in own if layout}
