"""The export under the flags, compilers and build systems of a user's project."""

import sys
from dataclasses import replace

import numpy as np
import pytest

from hartool import bench, export
from support.device import GCC, STRICT, succeeds
from support.matrix import Setup, failing
from support.motion import motion, motion_model
from support.needs import tool

HOOKS = r"""
unsigned long __stack_chk_guard = 0x5eed;
void __stack_chk_fail(void) { __builtin_trap(); }
static void spoil_arguments(void) { __asm__ volatile("movs r0, #1; movs r1, #1; movs r2, #1" ::: "r0", "r1", "r2"); }
void __cyg_profile_func_enter(void *function, void *caller) { spoil_arguments(); }
void __cyg_profile_func_exit(void *function, void *caller) { spoil_arguments(); }
void __sanitizer_cov_trace_pc(void) { spoil_arguments(); }
__attribute__((naked)) void __gnu_mcount_nc(void)
{
    __asm__("mov ip, lr; push {r0}; ldr r0, [sp, #4]; mov lr, r0; pop {r0}; add sp, #4; bx ip");
}
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="wraps the compiler in a shell script")
@pytest.mark.parametrize(
    ("target", "flags"),
    [
        ("cortex-m4", "-fstack-protector-all"),
        ("cortex-m4", "-finstrument-functions"),
        ("cortex-m4", "-pg -fno-omit-frame-pointer"),
        ("cortex-m4", "-fsanitize-coverage=trace-pc"),
        ("cortex-m0plus", "-fstack-protector-all -finstrument-functions"),
        ("cortex-m4", "-U__GNUC__"),
        ("cortex-m4", "-U__GNUC__ -D__GNUC__=7"),
        ("cortex-m4", "-Og -fno-omit-frame-pointer"),
        ("cortex-m0plus", "-fno-omit-frame-pointer"),
    ],
)
def test_an_instrumented_build_is_bit_exact(tmp_path, target, flags):
    (tmp_path / "hooks.c").write_text(HOOKS)
    (compiler := tmp_path / "gcc").write_text(
        f"""#!/bin/sh
case "$*" in
*"-c model.c"*) exec {tool(GCC)} "$@" {flags} -ffreestanding;;
*firmware.elf*) exec {tool(GCC)} "$@" "{tmp_path}/hooks.c";;
*) exec {tool(GCC)} "$@";;
esac
"""
    )
    compiler.chmod(0o755)
    found = bench(motion_model("hf-svm"), motion(subjects=1), target, cc=str(compiler), limit=4)
    assert (found.failure, found.bit_exact) == (None, 4)


def test_another_compiler_than_gcc_gets_a_barrier_too(tmp_path):
    export(motion_model("dpl"), tmp_path, "portable")
    (tmp_path / "store.c").write_text(
        '#include "hartool_port.h"\nvoid store(int *at) { *at = 12345; HARTOOL_BARRIER(); *at = 0; }\n'
    )
    flags = ["-std=c99", "-O2", "-U__GNUC__", "-ffreestanding", *STRICT]
    assert b"12345" in succeeds([tool("gcc"), *flags, "-S", "store.c", "-o", "-"], tmp_path)


@pytest.mark.slow
def test_cmake_builds_it_without_the_self_test_and_beside_foreign_files(tmp_path):
    export(motion_model("dpl"), tmp_path / "export", "portable")
    (tmp_path / "export" / "model_selftest.c").unlink()
    for name in ("motor_params.h", "motor.c"):
        (tmp_path / "export" / name).write_text("#error not hartool's\n")
    (tmp_path / "main.c").write_text(
        '#include "model.h"\nmodel_state_t s;\nint main(void) { model_init(&s); }\n'
    )
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.13)\nproject(app C)\nadd_subdirectory(export)\n"
        "add_executable(app main.c)\ntarget_link_libraries(app PRIVATE hartool::model)\n"
    )
    succeeds([tool("cmake"), "-B", "build"], tmp_path)
    succeeds([tool("cmake"), "--build", "build"], tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize(
    "setup",
    [
        Setup("cortex-m4", "gcc", "-Ofast", "hard"),
        Setup("cortex-m4", "gcc", "-O2 -flto", "soft"),
        Setup("cortex-m0plus", "gcc", "-Os -flto", "soft"),
        Setup("cortex-m55", "clang", "-O3 -ffast-math -fno-omit-frame-pointer", "hard"),
    ],
    ids=str,
)
def test_every_kernel_in_assembly_is_bit_exact_under_bolder_flags(setup):
    assert failing(setup, ["network_q7", "quadratic_q15", "kernels", "upright_that_slides"]) == []


@pytest.mark.slow
@pytest.mark.parametrize("flags", ["-Ofast", "-O2 -ffp-contract=fast -march=native"])
def test_from_units_is_the_same_under_fast_math(tmp_path, flags):
    model = motion_model("dpl")
    encoding = replace(
        model.encoding, zero=np.array([0.3, 1013.25, 0]), counts_per_unit=np.array([4096, 16.3, 938.5])
    )
    export(replace(model, encoding=encoding), tmp_path)
    counts = np.concatenate([[np.nan, -np.nan, np.inf, -np.inf], np.arange(-3000, 3000) + 0.5])
    readings = (counts[:, None] / encoding.counts_per_unit + encoding.zero).astype(np.float32)
    readings.tofile(tmp_path / "in")
    (tmp_path / "main.c").write_text(
        """#include <stdio.h>
        #include "model.h"
        int main(void) {
            float in[3]; int16_t out[3]; FILE *file = fopen("in", "rb");
            while (fread(in, sizeof in, 1, file)) { model_from_units(in, out); fwrite(out, sizeof out, 1, stdout); }
            return fclose(file); }"""
    )
    succeeds([tool("gcc"), *flags.split(), "main.c", "-o", "main"], tmp_path)
    got = np.frombuffer(succeeds([tmp_path / "main"], tmp_path), np.int16)
    np.testing.assert_array_equal(got, encoding.counts(readings).ravel())


FRAMEWORKS = {
    "zephyr": """
        add_library(zephyr_interface INTERFACE)
        target_compile_definitions(zephyr_interface INTERFACE MODEL_TRACE)
        add_custom_target(zephyr_generated_headers)
        add_subdirectory(export)
        target_link_libraries(app PRIVATE hartool::model)""",
    "esp-idf": """
        execute_process(COMMAND ${CMAKE_COMMAND} -P ${CMAKE_SOURCE_DIR}/early.cmake COMMAND_ERROR_IS_FATAL ANY)
        set(ESP_PLATFORM 1)
        set(COMPONENT_DIR ${CMAKE_SOURCE_DIR}/export)
        function(idf_component_register)
            cmake_parse_arguments(_ "" "" "SRCS;INCLUDE_DIRS" ${ARGN})
            add_library(component STATIC ${__SRCS})
            target_include_directories(component PUBLIC ${__INCLUDE_DIRS})
            target_compile_definitions(component PRIVATE MODEL_TRACE)
        endfunction()
        add_subdirectory(export)
        target_link_libraries(app PRIVATE component)""",
}


@pytest.mark.slow
@pytest.mark.parametrize("framework", FRAMEWORKS)
def test_cmake_takes_the_flags_of_a_framework_that_is_imitated(tmp_path, framework):
    """The program links only if the framework's flags, here one macro, reached the model."""
    export(motion_model("dpl"), tmp_path / "export", "portable")
    (tmp_path / "early.cmake").write_text(
        "set(ESP_PLATFORM 1)\nmacro(idf_component_register)\nendmacro()\n"
        "include(${CMAKE_CURRENT_LIST_DIR}/export/CMakeLists.txt)\n"
    )
    (tmp_path / "main.c").write_text(
        '#define MODEL_TRACE\n#include "model.h"\nmodel_state_t s; model_result_t r;\n'
        "int main(void) { return !model_selftest(&s) || model_trace(&s, &r, 0); }\n"
    )
    (tmp_path / "CMakeLists.txt").write_text(
        f"cmake_minimum_required(VERSION 3.20)\nproject(app C)\nadd_executable(app main.c){FRAMEWORKS[framework]}\n"
    )
    succeeds([tool("cmake"), "-B", "build"], tmp_path)
    succeeds([tool("cmake"), "--build", "build"], tmp_path)
    succeeds([tmp_path / "build" / "app"], tmp_path)
