"""The images for real boards, unchanged, in simulators that other people wrote."""

import struct
import zlib

import pytest

from hartool import bench, build
from hartool.host.toolchain.boards import find_board
from support.motion import motion, motion_model
from support.simulators import on_renode, on_rp2040js

pytestmark = pytest.mark.slow


def built(board, folder, name="dpl"):
    return {file.suffix: file for file in build(motion_model(name), board, folder).files}


@pytest.mark.parametrize(("board", "ua_per_mhz"), [("nrf52840-dk", 52), ("nucleo-f411re", 100)])
def test_a_development_board_boots_in_renode_and_benches(tmp_path, board, ua_per_mhz):
    clock_hz = find_board(board).clock_hz
    with on_renode(board, built(board, tmp_path)[".elf"], clock_hz, tmp_path) as port:
        found = bench(motion_model("dpl"), motion(subjects=1, seconds=4), port=port, timeout_s=100)
    assert (found.n, found.bit_exact, found.failure, found.cost.clock_hz) == (8, 8, None, clock_hz)
    assert found.device.startswith(board)
    assert found.current.microamps == pytest.approx(found.cost.cycles.per_second / 1e6 * ua_per_mhz)


@pytest.mark.parametrize("name", ["dpl", "hf-svm"])
def test_the_pico_benches_in_rp2040js_in_the_cycles_that_we_estimate(tmp_path, name):
    model, data = motion_model(name), motion(subjects=1, seconds=4)
    with on_rp2040js(built("pico", tmp_path, name)[".bin"]) as port:
        found = bench(model, data, port=port, timeout_s=100)
    assert (found.n, found.bit_exact, found.failure, found.cost.cycles_kind) == (8, 8, None, "measured")
    estimated = bench(model, data, "cortex-m0plus").cost.cycles.mean
    assert found.cost.cycles.mean == pytest.approx(estimated, rel=0.01)


def test_the_picos_boot_block_has_the_checksum_that_its_rom_asks_for(tmp_path):
    """That is CRC-32/MPEG-2, which is zlib's with the bits of each byte and of the result reversed."""

    def reversed_bits(value, bits):
        return int(f"{value:0{bits}b}"[::-1], 2)

    def checksum(data):
        return reversed_bits(zlib.crc32(bytes(reversed_bits(byte, 8) for byte in data)) ^ 0xFFFFFFFF, 32)

    files = built("pico", tmp_path)
    image = files[".bin"].read_bytes()
    assert checksum(b"123456789") == 0x0376E6E7
    assert struct.unpack_from("<II", image, 252) == (checksum(image[:252]), 0x20040000)
    assert image[:256] in files[".elf"].read_bytes()
    assert files[".uf2"].read_bytes()[28 : 32 + 256] == struct.pack("<I", 0xE48BFF56) + image[:256]
