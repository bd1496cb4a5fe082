"""Serial lines with faults. A line is a function from what the host sent to what comes back."""

import os
import random
import select
import socket
import threading
import time
from collections import Counter
from contextlib import contextmanager, suppress
from functools import cache

from hartool.codegen.targets import find_target
from hartool.host.device.emulator import Emulator
from support.device import firmware
from support.motion import motion_model
from support.needs import missing


@cache
def _image(name):
    return firmware(motion_model(name))


def board(name="dpl"):
    """A freshly started device with this model, on a clean line."""
    emulator = Emulator(_image(name), find_target("cortex-m4"))

    def exchange(data):
        emulator.write(data)
        return emulator.read(0)

    return exchange


def switching(first, after, then):
    """Is `first` for the bytes up to `after`, and from there on `then`."""
    sent = 0

    def exchange(data):
        nonlocal sent
        sent += len(data)
        return first(data) if sent <= after else then(data)

    return exchange


def unplugged(data):
    raise EOFError


class Faulty:
    """Harms a share of the frames in each direction."""

    HARMS = ("drop a byte", "drop all", "flip", "repeat a byte", "repeat all", "pause", "hold back")

    def __init__(self, line, share, seed=0, sleep=time.sleep):
        self.done = Counter()
        self._line, self._share, self._random, self._sleep = line, share, random.Random(seed), sleep
        self._fates = random.Random(seed)  # of its own, so that timing cannot change how many are harmed
        self._held = {"out": b"", "back": b""}

    def __call__(self, data):
        return self._carry("back", self._line(self._carry("out", data)))

    def _carry(self, way, data):
        late, self._held[way] = self._held[way], b""
        if not data or self._fates.random() >= self._share:
            return data + late
        harm, at = self.HARMS[self.done.total() % len(self.HARMS)], self._random.randrange(len(data))
        self.done[harm] += 1
        if harm == "pause":
            self._sleep(0.3)
        if harm == "hold back":
            self._held[way] = data
        return {
            "drop a byte": data[:at] + data[at + 1 :],
            "flip": data[:at] + bytes([data[at] ^ 1 << self._random.randrange(8)]) + data[at + 1 :],
            "repeat a byte": data[: at + 1] + data[at:],
            "repeat all": data + data,
            "pause": data,
        }.get(harm, b"") + late


class Virtual:
    """A line as a transport, and the clock of whoever waits on it. No real time passes."""

    name, patience_s = "virtual", 0.2

    def __init__(self, line=None):
        self.line, self.now, self._arrived = line, 0.0, b""

    def monotonic(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds

    def write(self, data):
        self._arrived += self.line(data)

    def read(self, timeout_s):
        data, self._arrived = self._arrived, b""
        self.now += 0.001 if data else timeout_s + 1e-6
        return data


@contextmanager
def listening(talk):
    """The URL of a loopback server that calls `talk` with its one connection."""
    with socket.create_server(("127.0.0.1", 0)) as server:

        def serve():
            with suppress(OSError, EOFError), server.accept()[0] as connection:
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                talk(connection)

        thread = threading.Thread(target=serve, daemon=True)
        thread.start()
        yield f"socket://127.0.0.1:{server.getsockname()[1]}"
        thread.join(30)


def on_socket(line):
    def talk(connection):
        while data := connection.recv(1 << 16):
            connection.sendall(line(data))

    return listening(talk)


@contextmanager
def on_pty(line):
    """The name of a pseudo-terminal, which pyserial treats as it does a real port."""
    if not hasattr(os, "openpty"):
        missing("pseudo-terminals")
    (ours, theirs), over = os.openpty(), threading.Event()

    def serve():
        with suppress(EOFError):
            while not over.is_set():
                if select.select([ours], [], [], 0.05)[0]:
                    os.write(ours, line(os.read(ours, 1 << 16)))
        os.close(ours)

    name, thread = os.ttyname(theirs), threading.Thread(target=serve, daemon=True)
    thread.start()
    try:
        yield name
    finally:
        over.set()
        thread.join()
        os.close(theirs)
