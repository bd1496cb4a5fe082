"""The public sets in their own layouts. Each module here that has a `LAYOUT` is one."""

import importlib
import pkgutil

from hartool.train.data.public.layout import Layout


def layouts() -> dict[str, Layout]:
    modules = (importlib.import_module(f"{__name__}.{m.name}") for m in pkgutil.iter_modules(__path__))
    return {module.LAYOUT.name: module.LAYOUT for module in modules if hasattr(module, "LAYOUT")}
