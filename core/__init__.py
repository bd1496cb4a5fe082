"""From labelled wearable recordings to a bit-exact classifier on a microcontroller."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hartool.host.api.adapt import adapt as adapt
    from hartool.host.api.bench import bench as bench
    from hartool.host.api.build import build as build
    from hartool.host.api.compare import compare as compare
    from hartool.host.api.convert import convert as convert
    from hartool.host.api.convert import features as features
    from hartool.host.api.evaluate import evaluate as evaluate
    from hartool.host.api.export import export as export
    from hartool.host.api.flash import flash as flash
    from hartool.host.api.holter import holter as holter
    from hartool.host.api.holter import set_thresholds as set_thresholds
    from hartool.host.api.predict import predict as predict
    from hartool.host.api.quantize import quantize_model as quantize_model
    from hartool.host.api.read import dataset as dataset
    from hartool.host.api.read import read_data as read_data
    from hartool.host.api.search import search as search
    from hartool.host.api.segment import segment as segment
    from hartool.host.api.train import train_model as train_model
    from hartool.modelfile import load_model as load_model
    from hartool.modelfile import save_model as save_model

__version__ = "0.1.0"

# The Python API, by the module that defines each function. It is imported on first use.
_API = {
    "hartool.host.api.read": ("read_data", "dataset"),
    "hartool.host.api.train": ("train_model",),
    "hartool.host.api.quantize": ("quantize_model",),
    "hartool.host.api.evaluate": ("evaluate",),
    "hartool.host.api.predict": ("predict",),
    "hartool.host.api.adapt": ("adapt",),
    "hartool.host.api.holter": ("holter", "set_thresholds"),
    "hartool.host.api.segment": ("segment",),
    "hartool.host.api.export": ("export",),
    "hartool.host.api.build": ("build",),
    "hartool.host.api.flash": ("flash",),
    "hartool.host.api.bench": ("bench",),
    "hartool.host.api.convert": ("convert", "features"),
    "hartool.host.api.compare": ("compare",),
    "hartool.host.api.search": ("search",),
    "hartool.modelfile": ("load_model", "save_model"),
}
__all__ = [name for names in _API.values() for name in names]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _API.items():
            if name in names:
                return getattr(import_module(module), name)
        raise AttributeError(f"module 'hartool' has no attribute {name!r}")
