"""Simulated ECG, from the generator in `examples/ecg`."""

import runpy
from pathlib import Path

EXAMPLE = Path(__file__).parents[2] / "examples" / "ecg"
_generator = runpy.run_path(str(EXAMPLE / "simulate.py"))
simulate, write_record, write_records = (_generator[n] for n in ("simulate", "write_record", "write_records"))
