"""The export under the flags, compilers and build systems of a user's project."""

import sys

import pytest

from hartool import bench, export
from support.device import GCC, STRICT, succeeds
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
