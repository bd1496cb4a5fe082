"""What help says of each command beside its options: its stage, an example, and the flags that most uses need."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Listing:
    stage: str
    example: str
    """What follows its name."""
    usual: str = ""
    """The flags that short help shows. With none, it shows all."""


_START, _DATA, _MAKE = "Try it", "Get and check data", "Make a model"
_USE, _DEVICE = "Test and use it", "Put it on a device"
_READING = "--subjects --label-from --rate"

LISTINGS = {
    "demo": Listing(_START, "--ecg"),
    "record": Listing(_DATA, "--label walk --subject s1 -o data.csv"),
    "data": Listing(_DATA, "get hapt"),
    "data list": Listing(_DATA, "--json"),
    "data get": Listing(_DATA, "hapt"),
    "inspect": Listing(
        _DATA, "recordings/ --plot signals.png", f"--plot --json --labels --subject-from --units {_READING}"
    ),
    "segment": Listing(_DATA, "session.csv --clusters 3", "--clusters --window --hop --rate --json"),
    "train": Listing(
        _MAKE,
        "recordings/ --report report.html",
        "--output --report --json --verbose --model --test-subjects --window --events --count --counts --orientation "
        f"--novelty --adaptable --device-rate --classes --labels --subject-from {_READING}",
    ),
    "convert": Listing(
        _MAKE,
        "net.tflite recordings/ --outputs rest,walk,run",
        f"--outputs --scale --offset --hop --channels --device-rate --output --report --json --verbose {_READING}",
    ),
    "models": Listing(_MAKE, "--json"),
    "compare": Listing(
        _MAKE, "recordings/ --models hf-svm,mlp,forest", f"--models --cv --target --report --json {_READING}"
    ),
    "search": Listing(
        _MAKE,
        "recordings/ --flash 16k --ram 4k",
        f"--target --flash --ram --instructions --cycles --time --output --report --json {_READING}",
    ),
    "quantize": Listing(_MAKE, "model.hartool recordings/ --bits 16", f"--bits --output --json {_READING}"),
    "adapt": Listing(
        _MAKE, "model.hartool wearer.csv -o own.hartool", f"--seconds --output --json {_READING}"
    ),
    "thresholds": Listing(_MAKE, "ecg-monitor --pause 2.5 -o own.hartool"),
    "evaluate": Listing(
        _USE, "model.hartool new/", f"--report --rotate --enrol --require --counts --json {_READING}"
    ),
    "predict": Listing(
        _USE, "model.hartool day.csv --summary hour", "--summary --runs --min-bout --plot --json --rate"
    ),
    "holter": Listing(
        _USE,
        "ecg-monitor day.csv --report day.html",
        "--report --annotations --json --channels --units --rate",
    ),
    "export": Listing(_DEVICE, "model.hartool --target cortex-m4"),
    "bench": Listing(
        _DEVICE,
        "model.hartool recordings/ --port auto",
        f"--target --port --qemu --limit --profile --report --require --json {_READING}",
    ),
    "boards": Listing(_DEVICE, "--json"),
    "build": Listing(_DEVICE, "model.hartool --board nrf52840-dk"),
    "flash": Listing(_DEVICE, "model.hartool --board nrf52840-dk"),
}
