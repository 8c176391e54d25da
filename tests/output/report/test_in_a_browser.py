"""The report in headless Chromium, from a local file: what it loads, shows and prints."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest
import yaml
from click.testing import CliRunner

from rbd_cli import extras
from rbd_cli.cli.main import rbd
from rbd_cli.reading.examples import FOLDER

pytestmark = [
    pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not on PATH"),
    pytest.mark.skipif(not extras.installed("plot"), reason="the plot extra is not installed"),
]

FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run"),
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
)
NAMES = [
    *("<script>x</script>", '"><img src=x>', "</pre><i>", "پمپ آب اصلی", "W" * 30),
    *("Главный циркуляционный насос", "a_very_long_name_" * 6),
]

# Added to a copy of the page, whose own policy would forbid it.
PROBE = """<script>addEventListener("load", () => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const edges = (element) => element.getBoundingClientRect();
  const holds = (box, x, y) => box.left <= x && x <= box.right && box.top <= y && y <= box.bottom;
  const boxes = all("rect.box").map(edges), sheet = edges(all("svg")[0]);
  const spills = (text) => {
    const {left, right, top, bottom} = edges(text), y = (top + bottom) / 2;
    const box = boxes.find((each) => holds(each, (left + right) / 2, y)) ?? sheet;
    return !holds(box, left, y) || !holds(box, right, y);
  };
  document.body.textContent = JSON.stringify({
    spilt: all("svg text").filter(spills).map((text) => text.textContent),
    boxes: boxes.length,
    charts: all("img").map((image) => image.naturalWidth > 0),
    addresses: all("[src], [href]").map((e) => e.getAttribute("src") ?? e.getAttribute("href"))
      .filter((a) => !a.startsWith("data:") && !(a[0] == "#" && all(a).length)),
    fetched: performance.getEntriesByType("resource").map((entry) => entry.name),
    foreign: all("script, i, link, iframe, object").length - 1,
    overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
    heading: all("h1")[0].textContent,
    ranked: all(".ranking td:first-child").map((cell) => cell.textContent),
  });
})</script>"""


@pytest.fixture(scope="module")
def page():
    """Foyers, in series with parts whose names are as awkward as can be, and not alike."""
    plant = yaml.safe_load((FOLDER / "foyers.yaml").read_text(encoding="utf-8"))
    plant["name"] = "</title><i>Foyers & co"
    plant["components"] |= {
        name: {"type": "switch", "mttr": hours, "description": name}
        for hours, name in enumerate(NAMES, 20)
    }
    plant["blocks"]["<i>"] = {"k_of_n": NAMES, "k": 6}
    plant["system"]["series"].append("<i>")
    text = yaml.safe_dump(plant, allow_unicode=True)
    return CliRunner().invoke(rbd, ["report", "-"], input=text, catch_exceptions=False).stdout


def chromium(folder, page, *flags):
    file, profile = folder / "report.html", folder / "profile"
    file.write_text(page, encoding="utf-8")
    profile.mkdir()
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = ["chromium", *FLAGS, *as_root, f"--user-data-dir={profile}", *flags, file.as_uri()]
    return subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()


def test_it_loads_nothing_keeps_names_as_text_and_fits_them_in_their_boxes(page, tmp_path):
    probed, policies = re.subn(r"<meta http-equiv[^>]*default-src \'none\'[^>]*>", "", page)
    assert policies == 1
    dom = chromium(tmp_path, probed + PROBE, "--window-size=1100,900", "--dump-dom")
    seen = json.loads(html.unescape(re.search("<body>(.*)</body>", dom, re.DOTALL)[1]))
    assert set(NAMES) <= set(seen.pop("ranked"))
    assert seen == {
        "spilt": [],
        "boxes": 15 + len(NAMES),
        "charts": [True],
        "addresses": [],
        "fetched": [],
        "foreign": 0,
        "overflow": 0,
        "heading": "</title><i>Foyers & co",
    }


def test_it_prints_on_a_few_pages(page, tmp_path):
    chromium(tmp_path, page, "--no-pdf-header-footer", f"--print-to-pdf={tmp_path / 'report.pdf'}")
    pages = re.findall(rb"/Type /Page\b", (tmp_path / "report.pdf").read_bytes())
    assert 4 <= len(pages) <= 12
