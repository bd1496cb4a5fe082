"""`hartool data`, against a server on this machine."""

import io
import tarfile
import threading
import zipfile
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from hartool.train.data.public import download
from support.cli import hartool

LOG = ("\t".join(["1.5"] * 23 + ["4"]) + "\n").encode() * 5


def zipped(members):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as writer:
        for name, content in members.items():
            writer.writestr(name, content)
    return archive.getvalue()


GOOD = zipped({"inner.zip": zipped({"MHEALTHDATASET/mHealth_subject1.log": LOG, "README.txt": "Cite us."})})


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("HARTOOL_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "*")
    return tmp_path / "cache"


@pytest.fixture
def get(cache, monkeypatch):
    """Runs `data get` against a server that gives one answer."""
    finished, servers, addresses = threading.Event(), [], download._addresses

    def run(body, status=200, length=None, stall=False, only_at=None):
        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                self.send_response(status if only_at in (None, self.path) else 404)
                self.send_header("Content-Length", str(length or len(body)))
                self.end_headers()
                self.wfile.write(body)
                finished.wait(10 * stall)

            def log_message(self, *arguments):
                pass

        servers.append(server := ThreadingHTTPServer(("127.0.0.1", 0), Handler))
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        host = f"http://127.0.0.1:{server.server_port}"
        if not only_at:
            return hartool("data", "get", "mhealth", "--url", f"{host}/set.zip")
        usual = f"{host}/static/published-projects/db/a-title-1.0.0.zip"
        monkeypatch.setattr(download, "_addresses", lambda layout: addresses(replace(layout, url=usual)))
        return hartool("data", "get", "mhealth")

    yield run
    finished.set()
    for server in servers:
        server.shutdown()
        server.server_close()


def test_the_list_gives_credit_and_terms(cache):
    sets = hartool("data", "list", "--json").json["sets"]
    assert {s["name"] for s in sets} >= {"hapt", "uci_har", "wisdm", "dsads", "mhealth", "pamap2", "unimib"}
    assert all(s["credit"] and s["terms"] and s["path"] is None for s in sets)
    assert "No commercial use" in hartool("data", "list").out


def test_a_set_is_downloaded_once_and_then_goes_by_its_name(get, cache):
    assert "hartool data get mhealth" in hartool("inspect", "mhealth").err
    outcome = get(GOOD)
    assert (outcome.code, "Banos" in outcome.out) == (0, True)
    assert hartool("inspect", "mhealth", "--json").json["classes"]["walking"] == 5
    assert get(b"", status=500).code == 0
    assert [path.name for path in cache.iterdir()] == ["mhealth"]


def test_physionet_is_tried_at_its_second_address(get):
    assert get(GOOD, only_at="/elsewhere").code == 2
    assert get(GOOD, only_at="/content/db/get-zip/1.0.0/").code == 0


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ({"body": b"", "status": 404}, "404"),
        ({"body": GOOD[:50], "length": len(GOOD)}, "ended after 50 of"),
        ({"body": GOOD[:50], "length": len(GOOD), "stall": True}, "timed out"),
        ({"body": b"", "length": 1 << 40}, "larger than the limit"),
        ({"body": b"<html>Please sign in</html>"}, "is not an archive of mhealth"),
        ({"body": GOOD[:-30]}, "Cannot read http://127.0.0.1"),
    ],
)
def test_a_failed_download_leaves_nothing(get, cache, monkeypatch, answer, message):
    monkeypatch.setattr(download, "TIMEOUT_S", 0.5 if answer.get("stall") else 10)
    outcome = get(**answer)
    assert (outcome.code, list(cache.iterdir())) == (2, [])
    assert message in outcome.err


def test_unpacking_stays_inside_the_sets_folder(get, cache, tmp_path):
    archive = io.BytesIO()
    with tarfile.open(fileobj=archive, mode="w:gz") as writer:
        link = tarfile.TarInfo("link")
        link.type, link.linkname = tarfile.SYMTYPE, str(tmp_path)
        writer.addfile(link)
        for name in (
            "mHealth_subject1.log",
            "../../../above.txt",
            f"{tmp_path}/absolute.txt",
            "link/through.txt",
        ):
            entry = tarfile.TarInfo(name)
            entry.size = len(LOG)
            writer.addfile(entry, io.BytesIO(LOG))
    assert get(archive.getvalue()).code == 0
    written = [path for path in tmp_path.rglob("*") if path.is_file() or path.is_symlink()]
    assert len(written) == 4
    assert all(path.is_relative_to(cache / "mhealth") and not path.is_symlink() for path in written)


def test_a_set_without_an_address_or_an_unknown_one_says_what_to_do(cache):
    assert "from its authors" in hartool("data", "get", "unimib").err
    assert "Choose from: dsads, hapt" in hartool("data", "get", "nothing").err
