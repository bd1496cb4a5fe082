"""The two development boards' chips on Unicorn, with every register at the address that the vendor's SVD file gives.

A byte passes only when clocks, pins and the UART are set up as the real board needs them."""

import struct
from contextlib import contextmanager
from functools import cache
from importlib.util import find_spec

import unicorn
from unicorn import arm_const

from hartool.codegen.targets import TARGETS
from hartool.host.device.cycles import disassemble, estimate_cycles
from support.cable import listening
from support.needs import missing

_CYCCNT, _DWT_CTRL, _DEMCR = 0xE0001004, 0xE0001000, 0xE000EDFC


def needs_pyocd():
    if not find_spec("pyocd"):
        missing("pyocd")


@cache
def svd(file):
    """One of the files that pyOCD ships: each register's address and description, by PERIPHERAL_REGISTER."""
    needs_pyocd()
    from pyocd.debug.svd.loader import SVDFile

    loaded = SVDFile.from_builtin(file)
    loaded.load()
    return {
        f"{peripheral.name}_{register.name}": (peripheral.base_address + register.address_offset, register)
        for peripheral in loaded.device.peripherals
        for register in peripheral.registers
    }


def cortex_m4():
    cpu = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB)
    cpu.ctl_set_cpu_model(arm_const.UC_CPU_ARM_CORTEX_M4)
    return cpu


class Chip:
    def __init__(self, content, start, baud=115200):
        self.cpu, self.start, self.baud, self.complaints = cortex_m4(), start, baud, []
        self.values = {address: register.reset_value or 0 for address, register in svd(self.SVD).values()}
        self._received, self._sent, self._cycles, self._next, self._blocks = b"", b"", 0, 0, {}
        self.cpu.mem_map(*self.FLASH, unicorn.UC_PROT_READ | unicorn.UC_PROT_EXEC)
        self.cpu.mem_write(start, content)
        self.cpu.mem_map(*self.RAM)
        self.cpu.mem_write(self.RAM[0], b"\xa7" * self.RAM[1])
        for base in (0x10000000, 0x40000000, 0x50000000, 0xE0000000):
            self.cpu.mmio_map(base, 0x100000, self._access, base, self._access_to_write, base)
        self.cpu.hook_add(unicorn.UC_HOOK_BLOCK, self._count)

    def __getitem__(self, name):
        """A register, or with a dot one of its fields. Some files split a field into numbered bits."""
        name, _, field = name.partition(".")
        address, register = svd(self.SVD)[name]
        parts = [f for f in register.fields if field in (f.name, f.name.rstrip("0123456789"))]
        if not field:
            return self.values[address]
        return (
            self.values[address] >> min(f.bit_offset for f in parts)
            & (1 << sum(f.bit_width for f in parts)) - 1
        )

    def address(self, name):
        return svd(self.SVD)[name][0]

    @contextmanager
    def plugged_in(self):
        """The URL of its UART. It boots when that is opened."""
        with listening(self._run) as url:
            yield url
        assert not self.complaints

    def _run(self, connection):
        self._connection = connection
        stack, reset = struct.unpack("<II", self.cpu.mem_read(self.start, 8))
        self.cpu.reg_write(arm_const.UC_ARM_REG_SP, stack)
        self.cpu.emu_start(reset, 0xFFFFFFFF)

    def has_byte(self):
        """Waits for the host, once all that was sent has gone out."""
        if not self._received:
            self._connection.sendall(self._sent)
            self._sent, self._received = b"", self._connection.recv(4096)
        if not self._received:
            self.cpu.emu_stop()
        return bool(self._received)

    def take_byte(self):
        byte, self._received = self._received[:1], self._received[1:]
        return int.from_bytes(byte)

    def send_byte(self, byte):
        if not self._sent:
            self.require(**self.conditions())
        self._sent += bytes([byte])

    def require(self, **conditions):
        if failed := [name for name, holds in conditions.items() if not holds]:
            self.complaints += failed
            self.cpu.emu_stop()

    def _access(self, cpu, offset, size, base):
        address = base + offset
        if address == _CYCCNT:
            return self._cycles if self.values.get(_DEMCR, 0) >> 24 & self.values.get(_DWT_CTRL, 0) & 1 else 0
        self.require(**{f"a register at {address:#x}": base == 0xE0000000 or address in self.values})
        return self.read(address, self.values.get(address, 0))

    def _access_to_write(self, cpu, offset, size, value, base):
        address = base + offset
        self.require(**{f"a register at {address:#x}": base == 0xE0000000 or address in self.values})
        self.values[address] = value
        self.write(address, value)

    def _count(self, cpu, address, size, _):
        if (address, size) not in self._blocks:
            code = disassemble(bytes(cpu.mem_read(address, size)))
            self._blocks[address, size] = estimate_cycles(code, TARGETS["cortex-m4"].cycles)
        self._cycles += self._blocks[address, size] + TARGETS["cortex-m4"].cycles.refill * (
            address != self._next
        )
        self._next = address + size


class Nrf52840Dk(Chip):
    SVD, FLASH, RAM = "nrf52840.svd", (0, 1 << 20), (0x20000000, 256 << 10)

    def conditions(self):
        rates = {v.name: v.value for v in svd(self.SVD)["UART0_BAUDRATE"][1].fields[0].enumerated_values}
        return {
            "the crystal": self["CLOCK_TASKS_HFCLKSTART"],
            "the UART": self["UART0_ENABLE"] == 4
            and self["UART0_TASKS_STARTTX"]
            and self["UART0_TASKS_STARTRX"],
            "the pins": (self["UART0_PSEL_TXD"], self["UART0_PSEL_RXD"]) == (6, 8),
            "their directions": self["P0_PIN_CNF[6].DIR"] and not self["P0_PIN_CNF[8].INPUT"],
            "the rate": self["UART0_BAUDRATE"] == rates[f"Baud{self.baud}".replace("1000000", "1M")],
        }

    def read(self, address, value):
        if address == self.address("UART0_EVENTS_RXDRDY"):
            return self.has_byte()
        if address == self.address("CLOCK_EVENTS_HFCLKSTARTED"):
            return self["CLOCK_TASKS_HFCLKSTART"]
        return self.take_byte() if address == self.address("UART0_RXD") else value

    def write(self, address, value):
        if address == self.address("UART0_TXD"):
            self.send_byte(value)
            self.values[self.address("UART0_EVENTS_TXDRDY")] = 1


class NucleoF411re(Chip):
    SVD, FLASH, RAM = "STM32F41x.svd", (0x08000000, 512 << 10), (0x20000000, 128 << 10)
    _unread = False

    @property
    def core_hz(self):
        pll = 16e6 / self["RCC_PLLCFGR.PLLM"] * self["RCC_PLLCFGR.PLLN"] / (2 + 2 * self["RCC_PLLCFGR.PLLP"])
        return pll if self["RCC_CFGR.SW"] == 2 and not self["RCC_PLLCFGR.PLLSRC"] else 16e6

    def conditions(self):
        bus_hz = self.core_hz / 2 ** max(self["RCC_CFGR.PPRE1"] - 3, 0)
        return {
            "the clocks": self["RCC_AHB1ENR.GPIOAEN"] and self["RCC_APB1ENR.USART2EN"] and bus_hz <= 50e6,
            "the wait states": self["FLASH_ACR.LATENCY"] >= 3 and self["PWR_CR"] >> 14 & 3 == 3,
            "the UART": self["USART2_CR1.UE"] and self["USART2_CR1.TE"] and self["USART2_CR1.RE"],
            "the pins": all(
                self[f"GPIOA_MODER.MODER{n}"] == 2 and self[f"GPIOA_AFRL.AFRL{n}"] == 7 for n in (2, 3)
            ),
            "the debugger's pins": self["GPIOA_MODER.MODER13"] == self["GPIOA_MODER.MODER14"] == 2,
            "the rate": abs(bus_hz / self["USART2_BRR"] / self.baud - 1) < 0.01,
        }

    def read(self, address, value):
        if address == self.address("USART2_SR"):
            # The same register is polled to send. Only a second look in a row waits for the host.
            waits, self._unread = self._unread, True
            return 1 << 7 | bool(self._received or (waits and self.has_byte())) << 5
        if address == self.address("RCC_CR"):
            return value | self["RCC_CR.PLLON"] << 25
        if address == self.address("RCC_CFGR"):
            return value | self["RCC_CFGR.SW"] << 2
        if address == self.address("USART2_DR"):
            self._unread = False
            return self.take_byte()
        return value

    def write(self, address, value):
        if address == self.address("USART2_DR"):
            self._unread = False
            self.send_byte(value)
