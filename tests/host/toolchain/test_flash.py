"""`hartool flash` through pyOCD itself, to an emulated chip, and to folders that stand for bootloaders' drives."""

import errno
import os
import struct
from functools import cache

import pytest

from hartool.host.api import build as building
from hartool.host.toolchain import drive
from hartool.host.toolchain.formats import as_bin, as_uf2
from support.chips import needs_pyocd
from support.cli import hartool

pytestmark = pytest.mark.slow

XIAO = "UF2 Bootloader 0.6.1\r\nBoard-ID: Seeed_XIAO_nRF52840_Sense\r\nSoftDevice: S140 version 7.3.0\r\n"
FEATHER = "UF2 Bootloader 0.8.0\r\nBoard-ID: nRF52840-Feather-Sense\r\nSoftDevice: S140 6.1.1\r\n"
_images = {}


@pytest.fixture(autouse=True)
def images(monkeypatch):
    """Each address is built for once."""
    build = building.build_for_board

    def once(export, board, compiler):
        if board.flash.start not in _images:
            _images[board.flash.start] = build(export, board, compiler)
        return _images[board.flash.start]

    monkeypatch.setattr(building, "build_for_board", once)
    return _images


@pytest.fixture
def plug(monkeypatch):
    """Makes a probe with a chip behind it. pyOCD finds these and no others."""
    needs_pyocd()
    from pyocd.probe.aggregator import DebugProbeAggregator

    from support.probe import Probe

    probes = []
    found = lambda unique_id=None: [probe for probe in probes if (unique_id or "") in probe.unique_id]  # noqa: E731
    monkeypatch.setattr(DebugProbeAggregator, "get_all_connected_probes", staticmethod(found))
    monkeypatch.setattr("pyocd.target.pack.pack_target.ManagedPacks.populate_target", lambda name: None)
    monkeypatch.setattr("pyocd.debug.svd.loader.SVDLoader.load", lambda loader: None)

    def add(*arguments, **keywords):
        probes.append(Probe(*arguments, **keywords))
        return probes[-1]

    return add


def board_file(folder, text):
    (folder / "board.toml").write_text(text)
    return folder


@pytest.fixture
def above_softdevice(tmp_path):
    return board_file(tmp_path, 'base = "nrf52840-dk"\nflash = { origin = 0x26000, kib = 796 }')


@pytest.fixture
def stm32(tmp_path):
    """The F411 needs a pack, so this is the F412 that pyOCD comes with. It has the same flash controller."""
    return board_file(tmp_path, 'base = "nucleo-f411re"\npyocd = "stm32f412xe"')


def holds(probe, image):
    return probe.cpu.mem_read(image.span.start, len(image.span)) == as_bin(image)


def add_softdevice(probe):
    probe.cpu.mem_write(0x3004, struct.pack("<II", 0x51B1E5DB, 0x26000))


def add_bootloader(probe):
    probe.cpu.mem_write(0x10001014, struct.pack("<I", 0xF4000))
    probe.cpu.mem_write(0xF4000, struct.pack("<II", 0x20040000, 0xF4101))


def test_the_nrf52840_is_written_sector_by_sector_and_restarted(plug, model_file, images):
    probe = plug("nrf52")
    probe.cpu.mem_write(0x100, b"an older program")
    probe.cpu.mem_write(0x80000, b"settings")
    for _ in range(2):  # its own firmware must not look like a bootloader
        outcome = hartool("flash", model_file, "--board", "nrf52840-dk")
        assert outcome.code == 0, outcome.err
    assert holds(probe, images[0])
    assert probe.erased == list(range(0, images[0].span.stop, 4096))
    assert probe.cpu.mem_read(0x80000, 8) == b"settings"
    assert probe.resets
    assert not probe.halted
    assert not probe.is_open
    assert "--port auto" in outcome.err


def test_an_stm32f4_is_written(plug, model_file, images, stm32):
    probe = plug("stm32f4")
    assert hartool("flash", model_file, "--board", stm32, "--json").json["written"]
    assert holds(probe, images[0x08000000])
    assert probe.erased[0] == 0x08000000
    assert "all" not in probe.erased


def assert_refused(outcome, message, probe=None, code=1):
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (code, "", 1)
    assert message in outcome.err
    assert not (probe and probe.erased)


@pytest.mark.parametrize(
    ("add", "message"), [(add_softdevice, "holds a SoftDevice"), (add_bootloader, "holds a bootloader")]
)
def test_a_softdevice_or_bootloader_is_never_written_over(plug, model_file, add, message):
    add(probe := plug("nrf52"))
    assert_refused(hartool("flash", model_file, "--board", "nrf52840-dk"), message, probe)


def test_a_uf2_bootloader_on_an_stm32_is_never_written_over(plug, model_file, stm32):
    (probe := plug("stm32f4")).cpu.mem_write(0x08002000, b"INFO_UF2TXT")
    assert_refused(hartool("flash", model_file, "--board", stm32), "holds a UF2 bootloader", probe)


def test_firmware_between_a_softdevice_and_a_bootloader_leaves_both(
    plug, model_file, images, above_softdevice
):
    add_softdevice(probe := plug("nrf52"))
    add_bootloader(probe)
    assert hartool("flash", model_file, "--board", above_softdevice).code == 0
    assert holds(probe, images[0x26000])
    assert set(probe.erased) <= set(images[0x26000].span)


def test_a_locked_chip_is_not_erased_to_unlock_it(plug, model_file):
    probe = plug("nrf52", locked=True)
    assert_refused(hartool("flash", model_file, "--board", "nrf52840-dk"), "is locked", probe)


def test_a_missing_pack_or_probe_and_several_probes_are_explained(plug, model_file):
    flash = lambda *more: hartool("flash", model_file, "--board", "nucleo-f411re", *more)  # noqa: E731
    assert_refused(flash(), "No debug probe was found")
    plug("stm32f4")
    plug("stm32f4").unique_id = "0002"
    assert_refused(flash(), "several debug probes", code=2)
    assert_refused(flash("--probe", "0002"), "pyocd pack install stm32f411retx", code=2)


def test_a_dry_run_opens_no_probe(plug, model_file):
    probe = plug("nrf52")
    assert "Would write" in hartool("flash", model_file, "--board", "nrf52840-dk", "--dry-run").out
    assert probe.session is None


@pytest.fixture
def mount(tmp_path, monkeypatch):
    monkeypatch.setattr(drive, "_mounted", lambda: sorted(tmp_path.glob("drive*")))

    @cache
    def add(info):
        folder = tmp_path / f"drive{add.cache_info().currsize}"
        folder.mkdir()
        (folder / "INFO_UF2.TXT").write_text(info)
        return folder

    return add


def test_the_one_drive_gets_the_uf2_file_even_if_it_vanishes_at_once(
    mount, model_file, images, above_softdevice, monkeypatch
):
    def vanish(descriptor):
        raise OSError(errno.EIO, "Input/output error")

    file, arguments = (
        mount(FEATHER) / "hartool.uf2",
        ("flash", model_file, "--board", above_softdevice, "--drive", "auto"),
    )
    assert hartool(*arguments, "--dry-run").code == 0
    assert not file.exists()
    monkeypatch.setattr(os, "fsync", vanish)
    assert hartool(*arguments).code == 0
    assert file.read_bytes() == as_uf2(images[0x26000], 0xADA52840)
    mount(XIAO)
    assert_refused(hartool(*arguments), "several bootloader drives", code=2)


@pytest.mark.parametrize(
    ("info", "message"),
    [
        (XIAO, "holds the SoftDevice S140 7.3.0, so firmware must start at 0x27000"),
        ("UF2 Bootloader 0.2.6\n", "cannot tell where firmware may start"),
        ("SoftDevice: S340 6.1.1\n", "cannot tell where firmware may start"),
        ("SoftDevice: not found\n", "must start at 0x1000"),
    ],
)
def test_a_drive_with_another_layout_gets_nothing(mount, model_file, above_softdevice, info, message):
    assert_refused(hartool("flash", model_file, "--board", above_softdevice, "--drive", mount(info)), message)
    assert len(list(mount(info).iterdir())) == 1


@pytest.mark.parametrize("board", ["nrf52840-dk", "nucleo-f411re"])
def test_firmware_for_a_bare_chip_is_not_copied_to_a_bootloader(mount, model_file, board):
    assert_refused(
        hartool("flash", model_file, "--board", board, "--drive", mount(FEATHER)), "over the bootloader"
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--board microbit", "is emulated"),
        ("--board nrf52840-dk --port loop://", "Use --probe or --drive"),
        ("--board feather-sense --port loop:// --drive auto", "cannot be flashed with --port and --drive"),
        ("--board nrf52840-dk --sketch live", "no motion sensor"),
        ("--board nrf52840-dk --drive .", "has no INFO_UF2.TXT"),
    ],
)
def test_what_cannot_work_is_refused(model_file, options, message):
    assert_refused(hartool("flash", model_file, *options.split()), message, code=2)


@pytest.mark.parametrize(
    ("variant", "approtect"), [(b"AAF0", 0x5A), (b"AAD0", 0xFFFFFFFF), (b"\xff" * 4, 0xFFFFFFFF)]
)
def test_only_a_revision_that_would_lock_itself_is_told_not_to(plug, model_file, variant, approtect):
    probe = plug("nrf52")
    probe.cpu.mem_write(0x10000100, struct.pack("<I", 0x52840) + variant[::-1])
    assert hartool("flash", model_file, "--board", "nrf52840-dk").code == 0
    assert struct.unpack("<I", probe.cpu.mem_read(0x10001208, 4)) == (approtect,)


def test_without_a_probe_the_driver_and_the_rules_are_named(plug, model_file):
    said = " ".join(hartool("flash", model_file, "--board", "nrf52840-dk").err.split())
    assert "SEGGER's J-Link software" in said
    assert "udev rules" in said


@pytest.mark.parametrize(("board_id", "code"), [("RPI-RP2", 0), ("RP2350", 1)])
def test_a_pico_is_flashed_by_its_drive_and_no_other(model_file, tmp_path, images, board_id, code):
    assert "BOOTSEL" in hartool("flash", model_file, "--board", "pico", "--drive", tmp_path).err
    (tmp_path / "INFO_UF2.TXT").write_text(
        f"UF2 Bootloader v3.0\nModel: Raspberry Pi\nBoard-ID: {board_id}\n"
    )
    assert hartool("flash", model_file, "--board", "pico", "--drive", tmp_path).code == code
    written = [file.read_bytes() for file in tmp_path.glob("*.uf2")]
    assert written == [as_uf2(images[0x10000000], 0xE48BFF56)] * (code == 0)
