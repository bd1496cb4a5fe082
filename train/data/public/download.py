"""Downloading a public set into the cache."""

import http.client
import re
import time
import urllib.error
import urllib.request
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from hartool import __version__, limits
from hartool.errors import InputError
from hartool.messages import log
from hartool.progress import task
from hartool.system.temporary import temporary_folder
from hartool.train.data.files import File, check_unpacked, find_files, whole_path
from hartool.train.data.names import require
from hartool.train.data.public import layouts
from hartool.train.data.public.cache import cached
from hartool.train.data.public.layout import Layout, matching

TIMEOUT_S = 30.0
"""The longest wait for a server's next bytes."""
_SLOWEST_BYTES_A_SECOND = 1000
_BLOCK_BYTES = 1 << 16


def public_set(name: str) -> Layout:
    sets = layouts()
    return list(sets.values())[require(name, list(sets), "public set", "hartool")]


def download(layout: Layout, url: str | None = None) -> Path:
    """Fetch and unpack a set, unless it is there. Its folder appears whole or not at all."""
    folder, urls = cached(layout.name), [url] if url else _addresses(layout)
    if folder.is_dir():
        return folder
    if not urls:
        raise InputError(
            f"{layout.name} has no fixed address.",
            "Get its archive from its authors, then name that file as DATA or give its address with --url.",
        )
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with temporary_folder(folder.parent) as staging:
            unpacked = _first_of(urls, layout, staging)
            if not folder.is_dir():  # another process may have got there first
                unpacked.rename(folder)
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder.parent}: {error.strerror}.",
            "Free some space, or set HARTOOL_CACHE to another folder.",
        ) from error
    return folder


def _addresses(layout: Layout) -> list[str]:
    """PhysioNet serves each archive at two."""
    if layout.url is None:
        return []
    second = re.sub(
        r"/static/published-projects/([^/]+)/.*-([\d.]+)\.zip$", r"/content/\1/get-zip/\2/", layout.url
    )
    return list(dict.fromkeys([layout.url, second]))


def _first_of(urls: list[str], layout: Layout, staging: Path) -> Path:
    """The folder of the set, from the first address that gives it."""
    archive, unpacked = staging / "download", staging / f"unpacked{len(urls)}"
    try:
        _fetch(urls[0], archive, layout.name)
        _unpack(archive, unpacked, layout, urls[0])
    except InputError as error:
        if len(urls) == 1:
            raise
        log.info(f"{error.cause} Trying {urls[1]}.")
        return _first_of(urls[1:], layout, staging)
    return unpacked


def _fetch(url: str, path: Path, name: str) -> None:
    with path.open("wb") as file:
        for block in _blocks(url, name):
            file.write(block)


def _blocks(url: str, name: str) -> Iterator[bytes]:
    if not url.lower().startswith(("https://", "http://")):
        raise InputError(
            f"{url} is not a web address.", "An archive on disk needs no download: name it as DATA."
        )
    try:
        request = urllib.request.Request(url, headers={"User-Agent": f"hartool/{__version__}"})
        with urllib.request.urlopen(request, timeout=TIMEOUT_S) as response:
            total, received, started = response.length, 0, time.monotonic()
            with task(f"Downloading {name}", total) as advance:
                while max(received, total or 0) <= limits.MAX_UNPACKED_BYTES:
                    if not (block := response.read1(_BLOCK_BYTES)):
                        break
                    received += len(block)
                    if time.monotonic() - started > TIMEOUT_S + received / _SLOWEST_BYTES_A_SECOND:
                        raise OSError("the server is too slow")
                    advance(len(block))
                    yield block
                else:
                    raise OSError(f"it is larger than the limit of {limits.MAX_UNPACKED_BYTES >> 30} GiB")
            if total is not None and received < total:
                raise OSError(f"the connection ended after {received:,} of {total:,} bytes")
    except (OSError, ValueError, http.client.HTTPException) as error:
        reason = error.reason if type(error) is urllib.error.URLError else error
        raise InputError(
            f"Cannot download {url}: {getattr(reason, 'strerror', None) or reason}.",
            "Try again, give a mirror with --url, or download it yourself and name the archive as DATA.",
        ) from error


def _unpack(archive: Path, folder: Path, layout: Layout, url: str) -> None:
    """Only regular files are written, and only below `folder`, whatever the archive's entries say."""
    with ExitStack() as archives:
        try:
            files = find_files(archive, archives)
            if not matching(files, layout.marker):
                raise InputError(f"{url} is not an archive of {layout.name}.", "Give a mirror with --url.")
            check_unpacked(url, sum(file.size for file in files), archive.stat().st_size)
            with task(f"Unpacking {layout.name}", sum(file.size for file in files)) as advance:
                for file in files:
                    path = folder.joinpath(*_inside(file, archive))
                    path.parent.mkdir(parents=True, exist_ok=True)
                    with path.open("wb") as copy:
                        copy.writelines(file.blocks(advance))
        except InputError as error:
            raise InputError(error.cause.replace(str(archive), url), error.remedy) from error


def _inside(file: File, archive: Path) -> list[str]:
    """The parts of a member's path, with nothing that Windows would take for a drive."""
    parts = file.path.parts[len(whole_path(archive).parts) :]
    return [re.sub(r'[<>:"|?*]', "_", part) for part in parts]
