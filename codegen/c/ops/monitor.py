import numpy as np

from hartool.codegen.c.emitting import emit
from hartool.codegen.c.program import Stage
from hartool.monitor.watch import OTHER, STATUSES
from hartool.ops.monitor import FixedMonitor


@emit.register
def _emit(op: FixedMonitor, stage: Stage) -> None:
    network, given, macros = op.fibrillation, op.thresholds, stage.program.macros
    stage.include("hartool_monitor.h")
    meanings = (
        "beats are found, and none of the others holds",
        f"under {given.slow_bpm:g} beats per minute",
        f"over {given.fast_bpm:g} beats per minute",
        "atrial fibrillation",
        f"{given.run} ventricular beats in a row, or more",
        f"no beat for over {given.pause_s:g} s in a clean signal",
        "unreadable, as also before the first beat",
        "flat, or at the rail",
    )
    for value, (status, meaning) in enumerate(zip(STATUSES, meanings, strict=True)):
        macros[f"STATUS_{status.upper()}"] = value, meaning
    members = op.bounds._asdict() | {"hidden": len(network.bias), "on": network.on, "off": network.off}
    for table in ("weights", "bias", "votes"):
        members[table] = stage.table(table, getattr(network, table), "of the network for atrial fibrillation")
    stage.define(
        "ops/monitor.c.j2",
        op=op,
        origins=stage.table("origins", np.append(op.origins, OTHER).astype(np.int8), "of each label's beats"),
        config=stage.settings("hartool_monitor_config_t", "config", members, "its thresholds"),
        memory=stage.keep("hartool_monitor_t", ""),
    )
