"""The export as a firmware engineer uses it."""

import re
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from elftools.elf.elffile import ELFFile

from hartool import export
from hartool.codegen.targets import TARGETS
from hartool.host.toolchain.compilers import find_compiler
from hartool.recording import Channel
from support.device import GCC, SANITIZERS, STRICT, firmware, succeeds
from support.motion import motion_model
from support.needs import folder, tool

LABELS = (
    "sit-down",
    "sit down",
    "1st",
    "int",
    "*/",
    "/*",
    'a"b\\',
    "??/",
    "走路",
    "<b>",
    "=1+1",
    "%s\n7",
    "unknown",
)
ZIG = find_compiler().command


def run_program(where, main, *flags):
    (where / "main.c").write_text(f'#include <stdio.h>\n#include "model.h"\n{main}', "utf-8")
    succeeds([tool("gcc"), "-std=c99", *STRICT, *SANITIZERS, *flags, *where.glob("*.c"), "-o", "main"], where)
    return succeeds([where / "main"], where)


@pytest.fixture
def exported(tmp_path):
    export(motion_model("dpl"), tmp_path)
    return tmp_path


def compilers():
    m4 = TARGETS["cortex-m4"]
    return {
        "pc": lambda: [tool("gcc")],
        "gcc": lambda: [tool(GCC), *find_compiler(tool(GCC)).core_flags(m4)],
        "clang": lambda: [*ZIG, *find_compiler().core_flags(m4)],
    }


@pytest.mark.parametrize("language", ["c99", "c++11"])
@pytest.mark.parametrize("compiler", compilers())
@pytest.mark.parametrize("name", ["dpl", "dbn"])
@pytest.mark.slow
def test_it_compiles_without_a_warning(tmp_path, name, compiler, language):
    export(motion_model(name), tmp_path)
    if language != "c99":
        tool("g++")
    # Zig would build its C++ library for the headers, which the export does not use.
    options = [
        "-x",
        language[:-2],
        f"-std={language}",
        "-O2",
        *STRICT,
        *["-nostdinc++"] * (language != "c99"),
    ]
    for source in ("model.c", "model_selftest.c"):
        succeeds([*compilers()[compiler](), *options, "-c", source, "-o", "out.o"], tmp_path)
        assert (tmp_path / "out.o").stat().st_size


@pytest.mark.parametrize("order", [1, -1])
def test_no_name_clashes_with_cmsis(exported, order):
    include = folder("HARTOOL_CMSIS", "Include")
    (exported / "both.c").write_text(
        "".join(f'#include "{file}"\n' for file in ["arm_math.h", "model.c"][::order])
    )
    succeeds(
        [*compilers()["gcc"](), "-std=c99", *STRICT, "-isystem", include, "-O2", "-c", "both.c"], exported
    )
    assert (exported / "both.o").exists()


@pytest.mark.parametrize("cc", [None, GCC])
def test_the_firmware_holds_no_routine_of_a_library(cc):
    image = firmware(motion_model("dpl"), cc=cc)
    functions = [name for name, symbol in image.symbols.items() if symbol.is_function]
    assert "model_push" in functions
    assert [name for name in functions if re.match(r"__|mem|str", name)] == []


@pytest.mark.parametrize("level", ["-O0", "-Os", "-O2"])
@pytest.mark.parametrize("compiler", ["gcc", "clang"])
@pytest.mark.slow
def test_it_calls_nothing_outside_and_has_no_mutable_global(exported, compiler, level):
    succeeds(
        [*compilers()[compiler](), level, '-DMODEL_TABLE_SECTION=".fast"', "-c", "model.c", "-o", "m.o"],
        exported,
    )
    with (exported / "m.o").open("rb") as file:
        elf = ELFFile(file)
        symbols = list(elf.get_section_by_name(".symtab").iter_symbols())
        assert {s.name for s in symbols if s["st_shndx"] == "SHN_UNDEF"} <= {
            "",
            "__aeabi_unwind_cpp_pr0",
            "__aeabi_unwind_cpp_pr1",
        }
        assert not [
            section.name for section in elf.iter_sections() if section["sh_flags"] & 1 and section["sh_size"]
        ]
        tables = {
            elf.get_section(s["st_shndx"]).name for s in symbols if s.name.endswith(("_weights", "_knots"))
        }
        assert tables == {".fast"}


def test_a_macro_turns_the_assembly_off(exported):
    listings = [
        succeeds([*compilers()["gcc"](), *define, "-E", "model.c"], exported)
        for define in ([], ["-DMODEL_NO_ASM"])
    ]
    assert [b"smlad" in listing for listing in listings] == [True, False]


def test_two_models_link_into_one_program_from_c_and_cpp(exported):
    export(motion_model("dbn"), exported, "portable", name="other")
    (exported / "second.cpp").write_text(
        '#include "model.h"\n#include "other.h"\n#include "model.h"\n'
        'extern "C" int second() { static other_state_t state; return other_selftest(&state); }\n'
    )
    succeeds([tool("g++"), *STRICT, "-fno-exceptions", "-c", "second.cpp"], exported)
    main = """#include "other.h"
        int second(void);
        int main(void) { static model_state_t state; printf("%d %d", model_selftest(&state), second()); return 0; }"""
    assert run_program(exported, main + "\n", "second.o") == b"1 1"


def test_the_selftest_fails_when_a_weight_is_changed(exported):
    tables = exported / "model_params.h"
    tables.write_text(re.sub(r"(_weights\[\d+\] = \{\s+)-?\d+", r"\g<1>-32000", tables.read_text(), count=1))
    main = 'int main(void) { static model_state_t state; printf("%d", model_selftest(&state)); return 0; }\n'
    assert run_program(exported, main) == b"0"


def test_a_runtime_of_another_version_is_refused_by_the_compiler(exported):
    (exported / "hartool_version.h").write_text("#define HARTOOL_RUNTIME 1\n")
    done = subprocess.run([tool("gcc"), "-c", "model.c"], cwd=exported, capture_output=True, check=False)
    assert b"another version of hartool" in done.stderr


@pytest.mark.parametrize("start", range(0, len(LABELS), 3))
@pytest.mark.slow
def test_labels_and_channel_names_stay_text(tmp_path, start):
    names, model = (LABELS * 2)[start : start + 3], motion_model("dpl")
    signature = replace(model.signature, channels=tuple(Channel(name, name) for name in names))
    model = replace(model, classes=names, signature=signature)
    export(model, tmp_path)
    main = 'int main(void) { for (int i = 0; i <= MODEL_UNKNOWN; i++) printf("%s%c", model_labels[i], 0); return 0; }\n'
    printed = run_program(tmp_path, main, "-trigraphs").decode().split("\0")[:-1]
    assert printed == list(model.labels)
    assert len(set(printed)) == 4


def test_from_units_rounds_as_python_does(tmp_path):
    model = motion_model("dpl")
    encoding = replace(
        model.encoding, zero=np.array([0, 1013.25, 0]), counts_per_unit=np.array([4096, 16, 938.5])
    )
    export(replace(model, encoding=encoding), tmp_path)
    edges = [0, 0.5, -0.5, 1.5, -2.5, 32766.6, -32767.6, 1e9, -1e9, np.inf, -np.inf, np.nan]
    counts = np.concatenate([edges, np.random.default_rng(0).uniform(-33000, 33000, 300)])
    readings = (counts[:, None] / encoding.counts_per_unit + encoding.zero).astype(np.float32)
    readings.tofile(tmp_path / "in")
    main = """int main(void) {
        float in[3]; int16_t out[3]; FILE *file = fopen("in", "rb");
        while (fread(in, sizeof in, 1, file)) { model_from_units(in, out); fwrite(out, sizeof out, 1, stdout); }
        return fclose(file); }\n"""
    np.testing.assert_array_equal(
        np.frombuffer(run_program(tmp_path, main), np.int16), encoding.counts(readings).ravel()
    )


def test_feed_stops_when_work_is_due_and_the_sample_index_wraps(exported):
    main = """int main(void) {
        static model_state_t state; static int16_t burst[500 * MODEL_CHANNELS]; model_result_t result;
        model_init(&state);
        state.windows_seen -= MODEL_WINDOW + 1;
        for (int i = 0; i < 3; i++) {
            const size_t taken = model_feed(&state, burst, 500), more = model_feed(&state, burst, 500);
            printf("%d+%d ", (int)taken, (int)more);
            while (model_poll(&state, &result)) printf("@%lu ", (unsigned long)result.sample);
        }
        return 0; }\n"""
    assert run_program(exported, main).decode().split() == ["32+0", "32+0", f"@{2**32 - 2}", "32+0", "@30"]


def test_the_same_model_gives_the_same_bytes(exported, tmp_path_factory):
    again = export(motion_model("dpl"), tmp_path_factory.mktemp("again"))
    assert {path.name: path.read_bytes() for path in again} == {
        p.name: p.read_bytes() for p in Path(exported).iterdir()
    }
