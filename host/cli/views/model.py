"""Showing a model: what it takes, how it was trained, what quantization cost, and how it tested."""

from itertools import compress
from pathlib import Path
from typing import Any

from hartool.host.cli.console import hint, new_table, out, print_facts, print_json
from hartool.host.cli.views.metrics import print_metrics
from hartool.host.figures import model_json, stage_widths
from hartool.messages import listed, shortened
from hartool.model import Model, Quantization
from hartool.modelfile import load_model, model_hash
from hartool.ops.adapt import adapt_of
from hartool.quantize.losses import excessive_loss, warn_of_loss
from hartool.train.data.channels.sensors import motion_sensors
from hartool.train.frontends import front_end_named

_NOTABLE_AGREEMENT = 0.99


def show_model(path: str | Path, as_json: bool) -> None:
    """`hartool inspect MODEL`"""
    model = load_model(path)
    warn_of_loss(model)
    if as_json:
        print_json({"path": str(path), **model_json(model)})
        return
    print_model(model, in_full=True)
    hint_export(model, path)


def hint_export(model: Model, path: str | Path) -> None:
    if model.host_only:
        hint("predict", path, "DATA")
    else:
        hint("export", path, "--target", "cortex-m4")


def model_facts(model: Model, *, in_full: bool = False) -> dict[str, str]:
    training, rate = model.training, model.signature.rate_hz
    channels = [f"{c.name} ({c.unit})" if c.unit else c.name for c in model.signature.channels]
    facts = {
        "Model": shortened(str(training.get("model", "not recorded"))),
        "Input": f"{listed(channels, 9)} at {rate:g} Hz" if rate else f"rows of {len(channels):,} features",
    }
    facts[model.front_end.capitalize()] = front_end_named(model.front_end).in_words(
        model.reference, rate or 1
    )
    stages, decision = stage_widths(model), len(model.reference.until_decision.ops) - 1
    facts["Path"] = " > ".join(
        [*(f"{name} {width}" for name, width in stages[:decision]), *(name for name, _ in stages[decision:])]
    )
    facts["Conversion"] = _network(training.get("network"))
    facts["Decision"] = _decision(model)
    facts["Worn"], facts["Learns"] = _worn(model), _learns(model)
    if isinstance(cycles := training.get("counted"), dict):
        facts["Counts"] = "; ".join(
            f"{shortened(name)}, about {_plain(own.get('per_second'))} per second in {_plain(own.get('channels'))}"
            for name, own in cycles.items()
            if isinstance(own, dict)
        )
    if model.host_only:
        facts["Runs on"] = "the host only; in fixed point too, its pursuit is in float"
    if in_full:
        facts["Classes"] = listed(model.classes, 30)
        facts["Counts per unit"] = listed(f"{counts:g}" for counts in model.encoding.counts_per_unit)
        facts |= {
            _heading(key): _plain(training[key])
            for key in ("settings", "features", "seed")
            if key in training
        }
        facts["Hash"] = model_hash(model).hex()
    return {name: value for name, value in facts.items() if value}


def _network(found: Any) -> str:
    """How near an imported one is to its own runtime."""
    if not isinstance(found, dict):
        return ""
    try:
        same = f"{found['agreement']:.2%} of {found['n']:,} labels are the same as under {_plain(found['runtime'])}"
        same += ", which rounds to integers" * found["rounds"]
        return f"{same}; outputs differ by at most {found['difference']:.1g}"
    except (KeyError, TypeError, ValueError):
        return "not checked against the network's own runtime"


def print_model(model: Model, *, in_full: bool = False, verbose: bool = False) -> None:
    """How well it does comes first."""
    if model.test:
        print_metrics(model.test, model)
        out.print()
    facts, verbose = model_facts(model, in_full=in_full), verbose or in_full
    print_facts({name: text for name, text in facts.items() if verbose or name != "Path"})
    _print_findings(model.training.get("findings"))
    if verbose or model.quantization.agreement < _NOTABLE_AGREEMENT or excessive_loss(model):
        out.print()
        print_quantization(model.quantization)


def print_quantization(quantization: Quantization) -> None:
    out.print("What fixed point loses, stage by stage:", style="bold")
    table = new_table("After the stage", "Weight bits", "Error", "Agreement")
    for stage in quantization.stages:
        table.add_row(
            shortened(stage.stage), str(stage.bits or ""), f"{stage.error:.2%}", f"{stage.agreement:.2%}"
        )
    out.print(table)


def _decision(model: Model) -> str:
    smooth, threshold, on = map(model.training.get, ("smooth", "unknown_below", "calibrated_on"))
    parts = [
        smooth and f"smoothed with a delay of {_plain(smooth)}",
        threshold and f"unknown below {_plain(threshold)}",
        (novelty := model.training.get("novelty"))
        and f"unknown for novel motion, at a cost of about {_plain(novelty)}",
        on and f"confidence calibrated on {_plain(on)}",
    ]
    return "; ".join(filter(None, parts))


def _worn(model: Model) -> str:
    if model.front_end in ("beats", "rows") or not motion_sensors(model.signature.channels):
        return ""
    ways = {"flips": "as in training, upside down or on the other side", "any": "any way"}
    return ways.get(
        str(model.training.get("orientation")),
        "only as in training; see --orientation and `evaluate --rotate`",
    )


def _learns(model: Model) -> str:
    if not (op := adapt_of(model.fixed)):
        return ""
    spare, known = model.classes[len(op.usual) :], list(compress(model.classes, op.known))
    return (
        "from its wearer"
        + f", with room for {listed(spare)}" * bool(spare)
        + f"; it was taught {listed(known)}" * bool(known)
    )


def _print_findings(findings: Any) -> None:
    """A list of lines is a drawing, and gets a paragraph of its own."""
    for key, value in findings.items() if isinstance(findings, dict) else ():
        if isinstance(value, list) and all(isinstance(line, str) for line in value):
            out.print(f"\n{_heading(key)}", style="bold")
            out.print("\n".join(shortened(line, 200) for line in value), soft_wrap=True)
        else:
            print_facts({_heading(key): _plain(value)})


def _heading(key: str) -> str:
    return shortened(key).replace("_", " ").capitalize()


def _plain(value: Any) -> str:
    if isinstance(value, dict):
        return " ".join(f"{shortened(key)}={_plain(item)}" for key, item in value.items())
    if isinstance(value, list):
        return ", ".join(map(_plain, value))
    return f"{value:.3g}" if isinstance(value, float) else shortened(str(value), 200)
