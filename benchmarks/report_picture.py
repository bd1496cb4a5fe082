"""Redraws docs/report.png from the demo's report. It needs Chromium and its driver."""

import io
import sys
import tempfile
from pathlib import Path

from PIL import Image

from hartool.host.demo import run_demo

ROOT = Path(__file__).parents[1]
WIDTH = 1200


def main() -> None:
    sys.path.insert(0, str(ROOT / "tests"))
    from support.browser import chromium, show

    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        show(browser, run_demo(Path(folder)).report, WIDTH, 1400)
        first = browser.find_element("css selector", "#timeline figure").rect
        picture = Image.open(io.BytesIO(browser.get_screenshot_as_png())).convert("RGB")
    top = picture.crop((0, 0, WIDTH, round(first["y"] + first["height"] + 6)))
    top.save(ROOT / "docs" / "report.png", optimize=True)


if __name__ == "__main__":
    main()
