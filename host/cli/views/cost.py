"""Showing what a model costs on a device."""

from hartool.host.bench.cost import Cost, Count


def cost_facts(cost: Cost) -> dict[str, str]:
    facts = {}
    if cost.instructions:
        facts["Instructions"] = _counted(cost.instructions)
    if cost.cycles:
        how = "estimated, with no wait states" if cost.cycles_kind == "estimated" else "measured"
        facts["Cycles"] = f"{_counted(cost.cycles)}; {how}"
    if cost.cycles and cost.clock_hz:
        mean, worst = (1000 * cycles / cost.clock_hz for cycles in (cost.cycles.mean, cost.cycles.worst_call))
        facts["Latency"] = (
            f"{mean:,.3f} ms a result (worst single call {worst:,.3f} ms); measured at {cost.clock_hz / 1e6:g} MHz"
        )
    facts["Flash"] = f"{cost.flash_bytes:,} bytes of code and tables"
    if not cost.flash_measured:
        facts["Flash"] += f", as built for an emulated {cost.stand_in}"
    facts["RAM"] = (
        f"{cost.ram_bytes:,} bytes: {cost.state_bytes:,} of state and {cost.stack_bytes:,} of stack"
    )
    if cost.stand_in:
        facts["RAM"] += f"; the stack is that of an emulated {cost.stand_in}"
    return facts


def _counted(count: Count) -> str:
    return f"{count.mean:,.0f} a result (at most {count.max:,}; worst single call {count.worst_call:,})"
