"""The firmware's side of the protocol, byte by byte, under ASan and UBSan."""

import random
import struct
import subprocess

import pytest

from hartool.host.device.link import frame, unframe
from hartool.host.device.protocol import HELLO, SAMPLES, START, STATUS
from hartool.modelfile import model_hash
from support.device import on_this_computer
from support.motion import motion_model

DONE, NOT_GREETED, REFUSED = 0x80, 0x81, 0x82


@pytest.fixture(scope="module")
def replies():
    """Gives bytes to a fresh firmware, and returns the number, status and body of each reply."""
    with on_this_computer(motion_model("dpl")) as program:

        def run(*parts):
            done = subprocess.run([program], input=b"".join(parts), capture_output=True, check=False)
            assert done.returncode == 0, done.stderr.decode()[:4000]
            messages = [unframe(encoded) for encoded in done.stdout.split(b"\0") if encoded]
            return [(*struct.unpack_from("<HB", message), message[3:]) for message in messages]

        yield run


def request(number, command, body=b""):
    return frame(struct.pack("<HB", number % 2**16, command) + body)


def hello(number, session=1):
    return request(number, HELLO, struct.pack("<I", session))


def samples(number, count=64):
    return request(number, SAMPLES, b"\0\0" + bytes(range(1, 7)) * count)


def test_the_frame_in_the_manual_is_a_handshake(replies):
    example = bytes.fromhex("00 02 01 01 02 07 01 01 05 73 ec cc a6 00")
    assert hello(1, 7) == example
    [(number, status, body)] = replies(example)
    assert (number, status, body[:9]) == (1, DONE, b"\1" + model_hash(motion_model("dpl")))


def test_nothing_is_served_before_a_handshake(replies):
    assert replies(samples(1), request(2, HELLO)) == [(1, NOT_GREETED, b""), (2, NOT_GREETED, b"")]


def test_repeats_are_answered_again_and_stale_requests_are_ignored(replies):
    once = replies(hello(65534), samples(65535), samples(0), samples(1))
    again = replies(
        hello(65534), samples(65535), samples(65535), samples(0), hello(65534), samples(65535), samples(1)
    )
    assert again == [once[0], once[1], once[1], once[2], once[3]]
    assert len({body for _, _, body in once}) == 4


def test_a_new_session_starts_afresh_at_any_number(replies):
    got = replies(hello(5), samples(6), hello(6, session=2), samples(7))
    assert got[3][2] == got[1][2]


def test_malformed_requests_are_refused(replies):
    bodies = [(99, b""), (SAMPLES, b"\0"), (SAMPLES, b"\0\0\1"), (SAMPLES, b"\1\0" + bytes(6))]
    got = replies(hello(0), *(request(number, *parts) for number, parts in enumerate(bodies, 1)))
    assert [status for _, status, _ in got[1:]] == [REFUSED] * 4


def test_an_oversized_frame_and_an_echo_get_no_reply(replies):
    got = replies(hello(0), samples(1, 129), request(1, DONE), samples(1, 128))
    assert [(number, status) for number, status, _ in got] == [(0, DONE), (1, DONE)]


def wild_request(rng, number):
    """It has the right number and CRC, so it reaches the commands."""
    size = 6 * rng.randrange(132) + rng.choice([0, 0, 0, 1])
    body = bytes([rng.randrange(3), rng.choice([0, 1, 255])]) + rng.randbytes(size)
    command = rng.choice([HELLO, START, SAMPLES, SAMPLES, SAMPLES, STATUS, 77])
    return request(number, command, body[: rng.choice([0, 1, 3, 999, 999])])


def garbage(rng, number):
    kind, size = rng.randrange(4), rng.choice([1, 2, 5, 30, 253, 254, 255, 256, 777, 780, 2000])
    if kind == 0:
        return rng.randbytes(size)
    if kind == 1:
        return bytes(rng.choices([0, 1, 2, 254, 255], rng.choices([0.001, 1], k=5), k=size))
    if kind == 2:
        return frame(rng.randbytes(rng.randrange(size) + 1))
    whole = wild_request(rng, number)
    at = rng.randrange(len(whole))
    return whole[:at] + rng.randbytes(rng.randrange(3)) + whole[at + rng.choice([0, 1, 9999]) :]


def test_the_first_frame_after_any_garbage_is_answered(replies):
    rng, parts, starts = random.Random(0), [], range(0, 40_000, 8)
    for start in starts:
        parts += [hello(start, start + 1), *(wild_request(rng, start + step) for step in (1, 2, 3))]
        parts += [garbage(rng, start + 4) for _ in range(3)]
    got = replies(*parts)
    assert {number for number, _, body in got if body == got[0][2]} >= set(starts)
    assert sum(status == REFUSED for _, status, _ in got) > 1000
    assert sum(status == DONE and len(body) > 60 for _, status, body in got) > 100
