"""A debug probe for pyOCD, with an emulated chip behind it. pyOCD runs its own flash algorithms on that chip."""

import struct

import unicorn
from pyocd.core.exceptions import TransferFaultError
from pyocd.probe.debug_probe import DebugProbe
from unicorn import arm_const

from support.chips import cortex_m4

_DHCSR, _DCRSR, _DCRDR, _DEMCR, _AIRCR = 0xE000EDF0, 0xE000EDF4, 0xE000EDF8, 0xE000EDFC, 0xE000ED0C
_CORE = [getattr(arm_const, f"UC_ARM_REG_R{number}") for number in range(16)]


def _component(base, kind, part):
    """CoreSight's identification registers, for a part by Arm."""
    words = [4, 0, 0, 0, part & 0xFF, 0xB0 | part >> 8, 0x0B, 0, 0x0D, kind << 4, 0x05, 0xB1]
    return {base + 0xFD0 + 4 * index: word for index, word in enumerate(words)}


class Probe(DebugProbe):
    """`family` is nrf52 or stm32f4."""

    unique_id, vendor_name, product_name = "0001", "Test", "probe"
    supported_wire_protocols = (DebugProbe.Protocol.DEFAULT, DebugProbe.Protocol.SWD)
    wire_protocol, is_open = DebugProbe.Protocol.SWD, False
    capabilities = frozenset({DebugProbe.Capability.SWJ_SEQUENCE, DebugProbe.Capability.MANAGED_AP_SELECTION})

    def __init__(self, family, locked=False):
        super().__init__()
        self.family, self.locked, self.erased, self.resets, self.halted = family, locked, [], 0, False
        self.cpu, self._ports, self._was_reset = cortex_m4(), {0x00: 2, 0x04: 0}, False
        self._words = _component(0xE00FF000, 1, 0x4C4) | _component(0xE000E000, 14, 0x00C)
        self._words |= {0xE00FF000: 0xFFF0F003, 0xE000ED00: 0x410FC241, 0x4001E400: 1, 0xE0042000: 0x441}
        flashes = [(0, 1 << 20), (0x10000000, 0x2000)] if family == "nrf52" else [(0x08000000, 512 << 10)]
        for start, size in flashes:
            self.cpu.mem_map(start, size)
            self.cpu.mem_write(start, b"\xff" * size)
        if family == "nrf52":
            self.cpu.mem_write(0x10000010, struct.pack("<II", 4096, 256))
        self.cpu.mem_map(0x20000000, 256 << 10)
        for base in (0x40000000, 0xE0000000):
            self.cpu.mmio_map(base, 0x100000, self._read, base, self._write, base)
        self.cpu.hook_add(unicorn.UC_HOOK_INTR, lambda cpu, *_: cpu.emu_stop())

    def open(self):
        self.is_open = True

    def close(self):
        self.is_open = False

    def connect(self, *arguments, **keywords):
        pass

    disconnect = swj_sequence = set_clock = flush = write_dp = connect

    def read_dp(self, addr, now=True):
        value = {0: 0x2BA01477, 4: 0xF0000000}.get(addr, 0)
        return value if now else lambda: value

    def read_ap(self, addr, now=True):
        port, register = addr >> 24, addr & 0xFF
        if port:
            value = {0xFC: 0x02880000, 0x0C: int(not self.locked)}.get(register, 0) * (
                port == 1 and self.family == "nrf52"
            )
        elif register == 0x0C:
            address, size = self._transfer()
            value = int.from_bytes(self.cpu.mem_read(address, size), "little") << address % 4 * 8
        else:
            value = (
                self._ports
                | {0x00: self._ports[0x00] | 0x40 * (not self.locked), 0xFC: 0x24770011, 0xF8: 0xE00FF003}
            ).get(register, 0)
        return value if now else lambda: value

    def write_ap(self, addr, data):
        if addr >> 24:
            self.erased += ["all"] * (addr & 0xFF == 4 and data == 1)
        elif addr & 0xFF == 0x0C:
            address, size = self._transfer()
            if address >= 0xE0000000:
                self._debug(address, data)
            else:
                self.cpu.mem_write(address, (data >> address % 4 * 8).to_bytes(4, "little")[:size])
        else:
            self._ports[addr & 0xFF] = data

    def read_ap_multiple(self, addr, count=1, now=True):
        values = [self.read_ap(addr) for _ in range(count)]
        return values if now else lambda: values

    def write_ap_multiple(self, addr, values):
        for value in values:
            self.write_ap(addr, value)

    def _transfer(self):
        if self.locked:
            raise TransferFaultError
        address, size = self._ports[0x04], 1 << (self._ports[0x00] & 3)
        self._ports[0x04] += size
        return address, size

    def _read(self, cpu, offset, size, base):
        if base + offset == _DHCSR:
            was_reset, self._was_reset = self._was_reset, False
            return self._words.get(_DHCSR, 0) & 15 | 1 << 16 | self.halted << 17 | was_reset << 25
        return self._words.get(base + offset, 0)

    def _write(self, cpu, offset, size, value, base):
        """The flash controllers."""
        address = base + offset
        if address == 0x4001E508:
            self._erase(value, 4096)
        elif address == 0x4001E50C or (address == 0x40023C10 and value & 0x10004 == 0x10004):
            self.erased.append("all")
        elif address == 0x40023C10 and value & 0x10000:
            sizes, sector = [16 << 10] * 4 + [64 << 10] + [128 << 10] * 3, value >> 3 & 15
            self._erase(0x08000000 + sum(sizes[:sector]), sizes[sector])
        if address != 0x40023C0C:  # ST's status register, where writing clears
            self._words[address] = value & ~0x10000 if address == 0x40023C10 else value

    def _erase(self, start, size):
        self.erased.append(start)
        self.cpu.mem_write(start, b"\xff" * size)

    def _debug(self, address, value):
        self._words[address] = value
        if address == _DCRSR and (number := value & 0x7F) < 16:
            if value >> 16:
                self.cpu.reg_write(_CORE[number], self._words[_DCRDR] | (number == 15))
            else:
                self._words[_DCRDR] = self.cpu.reg_read(_CORE[number])
        elif address == _DCRSR and not value >> 16:
            self._words[_DCRDR] = 1 << 24 if number == 16 else 0
        elif address == _AIRCR and value & 5:
            self.resets, self._was_reset, self.halted = (
                self.resets + 1,
                True,
                bool(self._words.get(_DEMCR, 0) & 1),
            )
            self.cpu.reg_write(_CORE[15], 1)
        elif address == _DHCSR:
            pc = self.cpu.reg_read(_CORE[15])
            # Only a flash algorithm, which is in RAM, is run. It ends at a breakpoint.
            if runs_algorithm := self.halted and not value & 2 and pc >= 0x20000000:
                self.cpu.ctl_flush_tb()
                self.cpu.emu_start(pc | 1, 0xFFFFFFFF)
            self.halted = bool(value & 2 or runs_algorithm)
