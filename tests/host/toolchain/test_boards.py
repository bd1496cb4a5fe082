"""The boards' files, `hartool build`, and the images for the development boards on models of their chips."""

import re
import struct
from functools import cache
from pathlib import Path

import pytest

from hartool import bench
from hartool.errors import InputError
from hartool.host.toolchain.boards import find_board
from hartool.host.toolchain.firmware import firmware_files
from hartool.host.toolchain.formats import as_bin, as_uf2
from hartool.host.toolchain.image import Image
from support.cable import Virtual
from support.chips import Nrf52840Dk, NucleoF411re, svd
from support.cli import hartool
from support.device import succeeds
from support.motion import motion, motion_model
from support.needs import tool
from support.qemu import board_firmware

pytestmark = pytest.mark.slow

CHIPS = {"nrf52840-dk": Nrf52840Dk, "nucleo-f411re": NucleoF411re}


@pytest.fixture(scope="module")
def built(model_file, tmp_path_factory):
    folder = tmp_path_factory.mktemp("firmware")

    @cache
    def build(board):
        return {
            Path(file).suffix: Path(file)
            for file in hartool("build", model_file, "--board", board, "-o", folder, "--json").json["files"]
        }

    return build


def own_board(folder, text):
    folder.mkdir(exist_ok=True)
    (folder / "board.toml").write_text(text)
    return folder


def read_uf2(content):
    """By Microsoft's description of the format: the first address, the bytes and the family."""
    blocks = [
        (struct.unpack_from("<8I", content, at), content[at + 32 : at + 512])
        for at in range(0, len(content), 512)
    ]
    start, family = blocks[0][0][3], blocks[0][0][7]
    for number, (header, rest) in enumerate(blocks):
        assert header == (
            0x0A324655,
            0x9E5D5157,
            0x2000 * bool(family),
            start + 256 * number,
            256,
            number,
            len(blocks),
            family,
        )
        assert rest[256:] == bytes(220) + struct.pack("<I", 0x0AB16F30)
    return start, b"".join(rest[:256] for _, rest in blocks), family


@pytest.mark.parametrize(
    ("board", "start", "family"), [("nrf52840-dk", 0, 0xADA52840), ("nucleo-f411re", 0x08000000, 0x57755A57)]
)
def test_all_four_files_hold_the_same_bytes(built, tmp_path, board, start, family):
    files = built(board)
    content = files[".bin"].read_bytes()
    for form in (".elf", ".hex"):
        reading = ["-I", "ihex"] * (form == ".hex")
        succeeds(
            [
                tool("arm-none-eabi-objcopy"),
                *reading,
                "-O",
                "binary",
                "--gap-fill",
                "0xff",
                files[form],
                "out",
            ],
            tmp_path,
        )
        assert (tmp_path / "out").read_bytes() == content
    assert re.search(
        rf"{start:08x}\s+{start:08x}",
        succeeds([tool("arm-none-eabi-objdump"), "-h", files[".hex"]], tmp_path).decode(),
    )
    assert read_uf2(files[".uf2"].read_bytes()) == (start, content + b"\xff" * (-len(content) % 256), family)


def test_gaps_and_odd_addresses_are_filled_as_erased_flash():
    image = Image(b"", ((0x1004, b"ab"), (0x1100, b"c")), {})
    assert read_uf2(as_uf2(image, 0)) == (
        0x1000,
        (b"\xff" * 4 + b"ab").ljust(256, b"\xff") + b"c".ljust(256, b"\xff"),
        0,
    )


@pytest.mark.parametrize("board", CHIPS)
def test_the_image_runs_on_its_chip_and_its_cycles_exclude_the_counters_own(built, board):
    model, data = motion_model("dpl"), motion(subjects=1, seconds=4)
    chip = CHIPS[board](built(board)[".bin"].read_bytes(), find_board(board).flash.start)
    with chip.plugged_in() as url:
        found = bench(model, data, port=url, timeout_s=100)
    assert (found.n, found.bit_exact, found.cost.cycles_kind) == (8, 8, "measured")
    assert found.cost.clock_hz == getattr(chip, "core_hz", 64e6)
    # The chip's counter runs through all code, and the built-in emulator counts only the model's, by the same table.
    expected = bench(model, data).cost
    assert found.cost.cycles.mean == pytest.approx(expected.cycles.mean, abs=3 * 36)  # a branch for each push
    assert found.cost.ram_bytes == expected.ram_bytes


def test_a_slow_board_misses_deadlines_by_its_own_clock(tmp_path, monkeypatch):
    """At 100 kHz and 25 samples a second, a sample has 4,000 cycles."""
    monkeypatch.setattr("hartool.host.device.pacing.time", Virtual())
    board = own_board(tmp_path, 'base = "nrf52840-dk"\nclock_hz = 100_000\nbaud = 1_000_000')
    with Nrf52840Dk(as_bin(board_firmware(motion_model("dpl"), board)), 0, 1_000_000).plugged_in() as url:
        found = bench(motion_model("dpl"), motion(subjects=1, seconds=2), port=url, pace=True, timeout_s=100)
    worst = found.cost.cycles.worst_call
    assert found.deadlines.longest_s == worst / 100_000
    assert found.n * (worst // 4000 - 1) <= found.deadlines.missed <= found.n * (worst // 4000 + 1)


def definitions(file):
    """A driver's registers with their addresses, and its fields with their lowest bits."""
    text = firmware_files("chips")[file]
    registers = re.findall(r"#define (\w+) REGISTER\((?:USART_BASE \+ )?(0x\w+)\)", text)
    fields = re.findall(r"#define (\w+?)(?:\(value\) \(\(value\)| \(1u) << (\d+)\)", text)
    assert len(registers) == text.count(" REGISTER(")
    return {name: int(address, 16) for name, address in registers}, {name: int(bit) for name, bit in fields}


@pytest.mark.parametrize(
    ("driver", "file", "spellings", "absent"),
    [
        ("nrf5.c", "nrf52840.svd", {"PIN_CNF": "PIN_CNF[0]"}, {"APPROTECT_DISABLE"}),
        (
            "nrf5.c",
            "nrf51.svd",
            {"PIN_CNF": "PIN_CNF[0]", "P0": "GPIO", "PSEL_": "PSEL"},
            {"APPROTECT_DISABLE", "UICR_APPROTECT", "NVMC_ICACHECNF", "NVMC_ICACHECNF_CACHEEN"},
        ),
        ("stm32f4.c", "STM32F41x.svd", {"USART_": "USART2_"}, {"PWR_CR_VOS"}),
        ("stm32f4.c", "STM32F429x.svd", {"USART_": "USART2_"}, set()),
    ],
)
def test_every_register_and_bit_is_where_the_vendor_says(driver, file, spellings, absent):
    (registers, fields), theirs = definitions(driver), svd(file)
    found = {}
    for name in registers:
        spelled = re.sub("|".join(spellings), lambda match: spellings[match[0]], name)
        if spelled in theirs:
            address, register = theirs[spelled]
            found[name] = register.address_offset if name.startswith("USART_") else address
            for field in register.fields:
                found[f"{name}_{field.name}"] = found[f"{name}_{field.name.removesuffix('0')}"] = (
                    field.bit_offset
                )
    ours = registers | fields
    assert {name for name in ours if name not in found} == absent
    assert {name: found.get(name, value) for name, value in ours.items()} == ours


def test_the_usarts_are_where_st_says():
    bases = re.findall(r"USART == (\d)\n#define USART_BASE (0x\w+)", firmware_files("chips")["stm32f4.c"])
    assert [int(base, 16) for _, base in bases] == [svd("STM32F41x.svd")[f"USART{n}_SR"][0] for n in (1, 2)]


def test_a_model_that_does_not_fit_is_refused_with_the_sizes(model_file, tmp_path):
    small = 'base = "microbit"\nflash = { origin = 0, kib = 4 }\nram = { origin = 0x20000000, kib = 2 }'
    outcome = hartool(
        "build", model_file, "--board", own_board(tmp_path / "tiny", small), "-o", tmp_path / "out"
    )
    assert outcome.code == 1
    sizes = r"[\d,]+ bytes of {} \([\d,]+ for the model itself\) where there are {}"
    assert re.search(
        f"does not fit tiny: it needs {sizes.format('flash', '4,096')}, and {sizes.format('RAM', '2,048')}",
        outcome.err,
    )
    assert not (tmp_path / "out").exists()


def test_a_board_of_the_users_with_its_own_driver_runs(files, tmp_path):
    tool("qemu-system-arm")
    folder = own_board(
        tmp_path / "my board's ½", 'base = "mps2-an386"\nchip = ""\ndefines = { MINE = 0x40004000 }'
    )
    (folder / "main.c").write_text(firmware_files("chips")["cmsdk.c"].replace("UART_BASE", "MINE"))
    assert (
        hartool("bench", *files, "--qemu", folder, "--limit", 2, "--timeout", 120, "--json").json["bit_exact"]
        == 2
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "lacks the key target"),
        ("target = ", "Invalid value"),
        ('base = "nope"', "base is 'nope'"),
        ('base = "microbit"\nclock = 1', "a key is 'clock'"),
        ('base = "microbit"\nclock_hz = "fast"', "clock_hz must be a whole number"),
        ('base = "microbit"\nclock_hz = 0', "clock_hz must be from"),
        ('base = "microbit"\nchip = "esp32"', "must be one of cmsdk, nrf5, ns16550, rp2040, stm32f4"),
        ('base = "microbit"\nchip = ""', "no driver in C"),
        ('base = "microbit"\nqemu = "-S"', "qemu cannot be"),
        ('base = "microbit"\nram = { origin = 0, kib = 16 }', "overlap"),
        ('base = "microbit"\nram = { kib = 16 }', "ram must be like"),
        ('base = "microbit"\ncurrent = { ua_per_mhz = 52 }', "current must be like"),
        ('base = "microbit"\ncurrent = { ua_per_mhz = nan, source = "x" }', "a figure above 0"),
        ('base = "microbit"\ndefines = { "a b" = 1 }', "names of macros"),
    ],
)
def test_a_wrong_board_file_is_explained(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        find_board(own_board(tmp_path, text))


def test_a_driver_that_does_not_compile_points_at_the_board(model_file, tmp_path):
    board = own_board(tmp_path, 'base = "nucleo-f411re"\ndefines = { USART = 6 }')
    outcome = hartool("build", model_file, "--board", board, "-o", tmp_path)
    assert outcome.code == 1
    assert "USART must be 1 or 2" in outcome.err
    assert "Check the board's `defines`" in outcome.err


def test_a_misspelt_board_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean nrf52840-dk"):
        find_board("nrf52840dk")


def test_the_manual_lists_every_board():
    manual = (Path(__file__).parents[3] / "docs" / "reference" / "boards.md").read_text("utf-8")
    names = [board["name"] for board in hartool("boards", "--json").json["boards"]]
    assert len(names) == 13
    assert all(f"| `{name}` |" in manual for name in names)


def test_the_current_is_estimated_from_a_boards_own_figure(files, tmp_path):
    usual = hartool("bench", *files, "--limit", 4, "--json").json
    assert (usual["current"]["board"], usual["current"]["ua_per_mhz"]) == ("nrf52840-dk", 52)
    board = own_board(tmp_path / "mine", 'base = "pico"\ncurrent = { ua_per_mhz = 90.5, source = "table 7" }')
    found = hartool("bench", *files, "--limit", 4, "--board", board, "--json").json
    assert "cortex-m0plus" in found["device"]
    assert found["current"]["microamps"] == pytest.approx(found["cycles"]["per_second"] * 90.5e-6)
    assert "90.5 µA/MHz, from table 7" in hartool("bench", *files, "--limit", 4, "--board", board).out
    assert hartool("bench", *files, "--board", board, "--target", "cortex-m4").code == 2
    without = hartool("bench", *files, "--limit", 4, "--board", "pico")
    assert ("Current" in without.out, "no key `current`" in without.err) == (False, True)


@pytest.mark.slow
def test_wait_states_add_to_the_estimate_for_each_line_of_a_table(files, tmp_path):
    def cycles(name, keys):
        board = own_board(tmp_path / name, f'base = "nrf52840-dk"\n{keys}')
        found = hartool("bench", *files, "--board", board, "--profile", "--json").json
        assert sum(stage["cycles"] for stage in found["profile"]) == pytest.approx(found["cycles"]["mean"])
        return found["cycles"]["mean"]

    none, one, three = (cycles(f"w{waits}", f"wait_states = {waits}") for waits in (0, 1, 3))
    assert none == hartool("bench", *files, "--json").json["cycles"]["mean"]
    assert three - none == pytest.approx(3 * (one - none))
    assert none < cycles("wide", "wait_states = 1\nflash_line = 16") < one < 1.25 * none
