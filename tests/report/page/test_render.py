import csv
import html
import json
import os
import re
import shutil
import subprocess
from urllib.parse import unquote

import pytest
from small_study import ODD_MARKET, ODD_TURBINE

from windmatch.metadata import warnings_of

# Run inside the page once it has loaded, at the width of its frame.
PROBE = """<script>addEventListener("load", () => {
  const table = document.querySelector("table[aria-label='Every turbine']");
  const column = () => [...table.tBodies[0].rows].map((row) => row.cells[2].textContent);
  const sorted = [1, 2].map(() => (table.tHead.rows[0].cells[2].querySelector("button").click(), column()));
  parent.postMessage(JSON.stringify({
    sorted, title: document.title, overflow: document.documentElement.scrollWidth - innerWidth, width: innerWidth,
    broken: [...document.images].filter((image) => !image.naturalWidth).length, images: document.images.length,
    injected: document.querySelectorAll("b, img[onerror]").length,
    headings: [...document.querySelectorAll("h2")].map((heading) => heading.textContent),
  }), "*");
});</script>"""
FRAME = """<pre id="seen"></pre><script>onmessage = (event) => { seen.textContent = event.data; };</script>
<iframe src="page.html" width="%d" height="800"></iframe>"""


@pytest.fixture(scope="module")
def page(finished):
    return (finished.folder / "results/report/index.html").read_text()


@pytest.mark.parametrize("width", [360, 1280])
def test_page_in_chromium(page, tmp_path, width):
    browser = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not browser:
        pytest.skip("needs Chromium on the PATH")
    (tmp_path / "page.html").write_text(page.replace("</body>", PROBE + "</body>"))
    (tmp_path / "frame.html").write_text(FRAME % width)
    quiet = "--disable-gpu --disable-quic --no-first-run --disable-background-networking"
    quiet += " --disable-component-update --disable-sync"
    options = [*quiet.split(), *["--no-sandbox"] * (os.geteuid() == 0), f"--user-data-dir={tmp_path / 'profile'}"]
    command = [
        browser,
        "--headless",
        *options,
        "--virtual-time-budget=20000",
        "--dump-dom",
        (tmp_path / "frame.html").as_uri(),
    ]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    seen = json.loads(html.unescape(re.search(r'<pre id="seen">(.*?)</pre>', dom)[1]))
    assert (seen["width"], seen["title"], seen["broken"], seen["injected"]) == (width, "windmatch report", 0, 0)
    assert seen["overflow"] <= 0
    assert seen["images"] > 40
    assert seen["sorted"] == [["82.0", "82.0", "110.0", "130.0"], ["130.0", "110.0", "82.0", "82.0"]]
    assert seen["headings"][:2] == ["Findings", f"Market: {ODD_MARKET} synthetic"]


def test_page_needs_no_network_and_its_links_lead_to_files(page, finished):
    assert all(source.startswith("data:") for source in re.findall(r' src="(.{5})', page))
    links = [unquote(link) for link in re.findall(r'<a href="([^#"][^"]*)"', page)]
    assert {"../farms/farm/farm.nc", "../farms/farm/layout.csv", "../markets/domain/suitability.tif"} <= set(links)
    assert all((finished.folder / "results/report" / link).is_file() for link in links)


def test_findings_come_from_the_results(page, finished):
    findings = html.unescape(page[: page.index('id="section-1"')])
    farm, pems = finished.result("farms/farm/farm.nc"), finished.result("markets/domain/pems.nc")
    assert f"{farm.aep.item():,.0f} MWh" in findings
    assert (
        f"{pems.best_share.idxmax().item()} gives the cheapest energy on {pems.best_share.max().item():.0%}" in findings
    )


def test_page_says_first_whose_assumptions_these_are_and_how_to_change_them(page):
    top = html.unescape(page[: page.index('id="findings"')])
    assert all(words in top for words in ("study_2016", "Chowdhury", "2002 USD", "assumptions: onshore_2024"))


def test_each_warning_stands_once_and_is_marked_at_the_figures_that_it_affects(page, finished):
    page = html.unescape(page)
    groups = page.split('<div class="group">')[1:]
    for figure, result in [
        ("farms/farm/energy.png", "farms/farm/farm.nc"),
        ("sites/profile/rose.png", "sites/profile/climate.nc"),
        ("regimes/plots/by_speed.png", "regimes/summary.nc"),
    ]:
        (group,) = [group for group in groups if figure in group]
        assert warnings_of(finished.result(result))
        for text in warnings_of(finished.result(result)):
            (anchor,) = re.findall(rf'<li id="([\w-]+)"><strong>[^<]+</strong> {re.escape(text)}</li>', page)
            assert f'id="{anchor}"' in group or f'href="#{anchor}"' in group
    # The farm comes first on the page, but this one is about its site.
    (home,) = [group for group in groups if "Daily means understate" in group]
    assert "sites/station/rose.png" in home


def test_names_stay_text_in_a_spreadsheet(finished):
    with (finished.folder / "results/turbines/catalogue.csv").open(newline="") as file:
        assert [row["turbine"] for row in csv.DictReader(file)][-1] == f"'{ODD_TURBINE}"
