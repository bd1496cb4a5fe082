"""`--report`, in a real browser."""

import json
from dataclasses import replace

import numpy as np
import pytest

from hartool import bench, train_model
from hartool.errors import CheckError
from hartool.host.demo.heart import simulated_table
from hartool.host.figures.holter import TITLES
from hartool.host.report import report_bench, report_training
from hartool.recording import UNLABELLED, Channel, Dataset, Recording
from support.browser import chromium, show
from support.cli import hartool
from support.ecg import ecg_model, simulated_data
from support.motion import blobs, motion, motion_model, write_csv

pytestmark = pytest.mark.slow

HOSTILE = ("<script>alert(1)</script>", "\"><img src=x onerror='alert(2)'>", "</title></svg>{{7*7}}&amp;")


@pytest.fixture(scope="module")
def browser():
    with chromium() as opened:
        yield opened


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    return write_csv(motion(classes=HOSTILE), tmp_path_factory.mktemp("hostile"))


def text_of(browser, path):
    """The page's text, after checking that it stands alone, runs nothing, and fits a phone and a desk."""
    browser.get_log("performance")
    for width in (360, 1280):
        show(browser, path, width)
        assert browser.execute_script("return document.documentElement.scrollWidth") == width
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    loaded = {e["params"]["request"]["url"] for e in events if e["method"] == "Network.requestWillBeSent"}
    assert {url for url in loaded if not url.startswith(("data:", "chrome"))} == {path.as_uri()}
    assert browser.get_log("browser") == []
    assert not browser.find_elements("css selector", "script, img, [onerror]")
    return browser.find_element("tag name", "body").text


def cells(browser, selector):
    script = "return [...document.querySelectorAll(arguments[0])].map(cell => cell.textContent)"
    return browser.execute_script(script, selector)


def test_train_and_bench_show_their_figures_and_hostile_names_as_text(browser, hostile, tmp_path):
    model, page = tmp_path / "m.hartool", tmp_path / "report.html"
    trained = hartool("train", hostile, "--model", "tree", "-o", model, "--report", page, "--json").json
    assert f"{trained['test']['fixed_accuracy']:.1%}" in text_of(browser, page).splitlines()[1]
    assert set(cells(browser, "#classes th[scope=row]")) == set(HOSTILE)
    counts = [int(cell or 0) for cell in cells(browser, ".matrix td")]
    assert counts == [count for row in trained["test"]["confusion"] for count in row[:-1]]
    benched = hartool("bench", model, hostile, "--report", page, "--json").json
    text = text_of(browser, page)
    assert f"bit-exact on all {benched['n']} results" in text.splitlines()[1]
    assert "flatters" in text
    assert f"{benched['instructions']['mean']:,.0f}" in cells(browser, "#latency td")
    assert set(cells(browser, "#timeline rect title")) == set(HOSTILE)
    assert len(cells(browser, "#subjects th[scope=row]")) == 4
    assert "describe" in cells(browser, "#stages th")


def test_compare_draws_the_models_that_a_device_runs(browser, hostile, tmp_path):
    options = "--models", "tree,knn", "--folds", 2, "--jobs", 1
    assert hartool("compare", hostile, *options, "--report", tmp_path / "c.html").code == 0
    assert "host only" in text_of(browser, tmp_path / "c.html")
    assert set(cells(browser, "#classes th[scope=row]")) == set(HOSTILE)
    assert len(cells(browser, ".dot")) == len(cells(browser, ".plot")) == 2


def test_search_marks_its_choice_and_the_budget(browser, hostile, tmp_path):
    options = (
        "--models",
        "tree",
        "--trials",
        1,
        "--folds",
        2,
        "--jobs",
        1,
        "--ram",
        "4k",
        "-o",
        tmp_path / "m",
    )
    done = hartool("search", hostile, *options, "--report", tmp_path / "s.html")
    assert "chosen" in done.out
    assert "within the budget" in text_of(browser, tmp_path / "s.html")
    assert (len(cells(browser, ".dot.chosen")), len(cells(browser, ".beyond"))) == (3, 1)


def test_a_device_that_differs_is_the_verdict_also_without_labels(browser, tmp_path):
    data, model = motion(subjects=1), motion_model("linear")
    bare = [replace(r, labels=np.full_like(r.labels, UNLABELLED)) for r in data.recordings]
    found = bench(model, replace(data, recordings=tuple(bare)), limit=20)
    failed = replace(found, bit_exact=17, failure=CheckError("It differs at dense.", "Build again."))
    report_bench(tmp_path / "r.html", model, failed)
    text = text_of(browser, tmp_path / "r.html")
    assert "differs from the reference on 3 of 20 results" in text.splitlines()[1]
    assert "It differs at dense." in text
    assert not cells(browser, "#confusion")


def test_heartbeats_get_their_own_figures(browser, tmp_path):
    data = simulated_data()
    report_training(tmp_path / "r.html", ecg_model(), replace(data, recordings=data.recordings[:1]))
    assert f"sensitivity is {ecg_model().test.detection.sensitivity:.2%}" in text_of(
        browser, tmp_path / "r.html"
    )


def test_a_table_of_many_classes_lists_its_mistakes(browser, tmp_path):
    values, labels = blobs(classes=40, count=12, spread=1)
    channels, classes = tuple(Channel(f"f{at}") for at in range(12)), tuple(f"{at}" * 90 for at in range(40))
    data = Dataset((Recording("table", values, labels),), channels, None, classes)
    report_training(tmp_path / "r.html", train_model(data, "linear"), data)
    assert "With 40 classes" in text_of(browser, tmp_path / "r.html")
    assert not cells(browser, "polyline")


@pytest.mark.parametrize("name", ["subject1.csv", "subject1.csv/report.html"])
def test_a_bad_name_is_refused_before_the_work(hostile, tmp_path, name):
    before = (hostile / "subject1.csv").read_bytes()
    refused = hartool("train", hostile, "-o", tmp_path / "m.hartool", "--report", hostile / name)
    assert (refused.code, list(tmp_path.iterdir())) == (2, [])
    assert (hostile / "subject1.csv").read_bytes() == before


def test_a_holter_page_has_a_strip_for_each_kind_and_its_source_as_text(browser, tmp_path):
    (table := tmp_path / "<img src=x onerror=alert(1)>.csv").write_bytes(simulated_table())
    found = hartool("holter", "ecg-monitor", table, "--report", page := tmp_path / "h.html", "--json").json
    text = text_of(browser, page)
    assert f"{sum(found['beats'].values()):,} beats" in text.splitlines()[1]
    assert all(words in text for words in (table.name, "not a medical device", "PhysioNet", "Poincaré"))
    assert set(cells(browser, "#strips figcaption b")) > set(TITLES.values())
    assert len(browser.find_elements("css selector", "#diary tr")) == len(found["episodes"]) + 1
