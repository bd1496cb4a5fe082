"""The built-in core: Unicorn, with the UART and the counters of `firmware/boards/emulator`."""

import struct
import threading
from collections.abc import Iterator
from typing import Any

import unicorn
from unicorn import arm_const, riscv_const

from hartool.codegen.targets import CycleTable, Target
from hartool.errors import DeviceError, InputError
from hartool.host.device.cycles import count_riscv, disassemble, estimate_cycles
from hartool.host.toolchain.image import Image

_UNTIMED = CycleTable(1, 1, pipelined=False, refill=0)
_PAGE = 1 << 12
_RAM, _REGISTERS, _SYSTEM_CONTROL = 0x20000000, 0x40000000, 0xE000E000
_RECEIVE, _TRANSMIT, _INSTRUCTIONS, _CYCLES = range(0, 16, 4)
_LONGEST_REQUEST_S = 120.0
_REPORT = "This is a fault in hartool or in the compiler; try another with --cc."


def check_emulated(target: Target) -> None:
    if not target.emulator:
        raise InputError(
            f"The built-in emulator has no {target.core}.",
            f"Run it under QEMU, with --qemu {target.qemu_board}.",
        )


class Emulator:
    """A transport whose other end is `image`, which runs whenever the host reads."""

    patience_s = 0.0

    def __init__(self, image: Image, target: Target, *, counting: bool = True) -> None:
        """Without `counting`, costs read as 0 and it runs several times faster."""
        check_emulated(target)
        self.image = image
        self.estimates_cycles = target.cycles is not None
        self._timing = target.cycles or _UNTIMED
        self._received: Iterator[int] = iter(b"")
        self._sent = bytearray()
        self._blocks: dict[int, tuple[int, int]] = {}
        self._cost = self._cycles = self._next = self._line = 0
        self._is_arm = target.architecture == "arm"
        self.cpu: Any
        if self._is_arm:
            # With UC_MODE_MCLASS, Unicorn would ignore the core, and let a Cortex-M0 run DSP instructions.
            self.cpu = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB)
            self.cpu.ctl_set_cpu_model(getattr(arm_const, f"UC_CPU_ARM_{target.emulator}"))
            self._pc, self._sp = arm_const.UC_ARM_REG_PC, arm_const.UC_ARM_REG_SP
        else:
            self.cpu = unicorn.Uc(unicorn.UC_ARCH_RISCV, unicorn.UC_MODE_RISCV32)
            self.cpu.ctl_set_cpu_model(getattr(riscv_const, f"UC_CPU_{target.emulator}"))
            self._pc, self._sp = riscv_const.UC_RISCV_REG_PC, riscv_const.UC_RISCV_REG_SP
        self._map_memory()
        if counting:
            code = image.model_range
            self.cpu.hook_add(unicorn.UC_HOOK_BLOCK, self._count, None, code.start, code.stop - 1)
            if self._timing.wait_states:
                self.cpu.hook_add(unicorn.UC_HOOK_MEM_READ, self._wait, None, code.start, code.stop - 1)
        self._resume = image.span.start
        if self._is_arm:
            stack, self._resume = struct.unpack_from("<II", image.segments[0][1])
            self.cpu.reg_write(self._sp, stack)

    def write(self, data: bytes) -> None:
        self._received = iter(bytes(self._received) + data)

    def read(self, timeout_s: float) -> bytes:
        """Run until the firmware waits for input, and return what it sent."""
        watchdog = threading.Timer(_LONGEST_REQUEST_S, self.cpu.emu_stop)
        watchdog.start()
        try:
            self.cpu.emu_start(self._resume | self._is_arm, 0xFFFFFFFF)
            hung = not watchdog.is_alive()
        except unicorn.UcError as error:
            where = self.cpu.reg_read(self._pc)
            raise DeviceError(f"The emulated core faulted near {where:#x}: {error}.", _REPORT) from None
        finally:
            watchdog.cancel()
        if hung:
            raise DeviceError(
                f"The firmware did not finish a request in {_LONGEST_REQUEST_S:.0f} s.", _REPORT
            )
        self._resume = self.cpu.reg_read(self._pc)
        sent, self._sent = bytes(self._sent), bytearray()
        return sent

    def _map_memory(self) -> None:
        start, (last, content) = self.image.segments[0][0] // _PAGE * _PAGE, self.image.segments[-1]
        size = -(-(last + len(content) - start) // _PAGE) * _PAGE
        self.cpu.mem_map(start, size, unicorn.UC_PROT_READ | unicorn.UC_PROT_EXEC)
        for address, content in self.image.segments:
            self.cpu.mem_write(address, content)
        ram = self.image.symbols["bench_stack_top"].address - _RAM
        self.cpu.mem_map(_RAM, ram, unicorn.UC_PROT_READ | unicorn.UC_PROT_WRITE)
        self.cpu.mem_map(_SYSTEM_CONTROL, _PAGE)  # start-up writes there, and need have no effect
        self._map_peripherals()

    def _map_peripherals(self) -> None:
        self.cpu.mmio_map(_REGISTERS, _PAGE, self._read_register, None, self._write_register, None)

    def _read_register(self, cpu: Any, offset: int, size: int, _: None) -> int:
        if offset == _RECEIVE:
            return next(self._received, 0xFFFFFFFF)
        if offset == _INSTRUCTIONS:
            return self._end_call()
        return self._cycles

    def _end_call(self) -> int:
        """The firmware asks for the instructions after each call of the model, and then for its cycles."""
        instructions, self._cycles = divmod(self._cost, 1 << 32)
        self._cost = 0
        return instructions

    def _write_register(self, cpu: Any, offset: int, size: int, value: int, _: None) -> None:
        self._sent.append(value)

    def _wait(self, cpu: Any, access: int, address: int, size: int, value: int, _: None) -> None:
        if (line := address // self._timing.flash_line) != self._line:
            self._line = line
            self._cost += self._timing.wait_states

    def _count(self, cpu: Any, address: int, size: int, _: None) -> None:
        """Runs for every block of the model, so both counts are kept in one number: instructions above cycles."""
        try:
            straight, jumped = self._blocks[address << 16 | size]
        except KeyError:
            code = bytes(cpu.mem_read(address, size))
            if self._is_arm:
                instructions = disassemble(code)
                straight = len(instructions) << 32 | estimate_cycles(instructions, self._timing)
            else:
                straight = count_riscv(code) << 32
            jumped = straight + self._timing.refill
            self._blocks[address << 16 | size] = straight, jumped
        self._cost += straight if address == self._next else jumped
        self._next = address + size
