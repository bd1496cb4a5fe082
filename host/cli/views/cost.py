"""Showing what a model costs on a device."""

from hartool.host.bench.cost import Cost, Count


def cost_facts(cost: Cost) -> dict[str, str]:
    facts = {}
    if cost.instructions:
        facts["Instructions"] = _counted(cost.instructions, cost.per)
    if cost.cycles:
        waits = (
            f"{cost.wait_states} wait states for tables, and code from a cache"
            if cost.wait_states
            else "no wait states"
        )
        how = f"estimated, with {waits}" if cost.cycles_kind == "estimated" else "measured"
        facts["Cycles"] = f"{_counted(cost.cycles, cost.per)}; {how}"
    if cost.cycles and cost.clock_hz:
        mean, worst = (1000 * cycles / cost.clock_hz for cycles in (cost.cycles.mean, cost.cycles.worst_call))
        facts["Latency"] = (
            f"{mean:,.3f} ms per {cost.per} (worst single call {worst:,.3f} ms); "
            f"measured at {cost.clock_hz / 1e6:g} MHz"
        )
    counters = {"instructions": cost.instructions, "cycles": cost.cycles}
    if first := " and ".join(f"{count.startup:,.0f} {name}" for name, count in counters.items() if count):
        facts["Start-up"] = f"{first} up to the first {cost.per}, which the figures above leave out"
    facts["Flash"] = f"{cost.flash_bytes:,} bytes of code and tables"
    if not cost.flash_measured:
        facts["Flash"] += f", as built for an emulated {cost.stand_in}"
    facts["RAM"] = (
        f"{cost.ram_bytes:,} bytes: {cost.state_bytes:,} of state and {cost.stack_bytes:,} of stack"
    )
    if cost.stand_in:
        facts["RAM"] += f"; the stack is that of an emulated {cost.stand_in}"
    return facts


def _counted(count: Count, per: str) -> str:
    text = f"{count.mean:,.0f} per {per} (at most {count.max:,}; worst single call {count.worst_call:,})"
    return f"{text}; {count.per_second:,.0f} per second of signal" if count.per_second else text
