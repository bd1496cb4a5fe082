"""Fetches Arm's CMSIS-DSP, as the source package `cmsisdsp` holds it: python cmsis_source.py FOLDER"""

import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

VERSION = "1.10.3"


def fetch(folder: Path) -> Path:
    """Lay out `Include`, `PrivateInclude` and `Source`, with our stand-in for the CMSIS-Core header that it lacks."""
    if not (folder / "Source").is_dir():
        with tempfile.TemporaryDirectory() as temporary:
            download = ["download", "--quiet", "--no-deps", "--no-binary", "cmsisdsp", "--no-build-isolation"]
            subprocess.run(
                [sys.executable, "-m", "pip", *download, "-d", temporary, f"cmsisdsp=={VERSION}"], check=True
            )
            with tarfile.open(next(Path(temporary).glob("*.tar.gz"))) as archive:
                archive.extractall(temporary, filter="data")
            for part in ("Include", "PrivateInclude", "Source"):
                shutil.copytree(
                    Path(temporary, f"cmsisdsp-{VERSION}", part), folder / part, dirs_exist_ok=True
                )
    shutil.copy(Path(__file__).with_name("cmsis_compiler.h"), folder / "Include")
    return folder


if __name__ == "__main__":
    fetch(Path(sys.argv[1]))
