"""Reports in a real browser, on a screen and as they print on A4."""

import html
import json
import os
import re
import shutil
import subprocess

import numpy as np
import pytest

from verification import compare, draw, run
from verification.catalogue.cases import (
    BOLTED_CAVERN,
    CAVERN,
    ELASTIC,
    SHOTCRETE,
    SOFT_OVER_HARD,
    solve,
)
from verification.catalogue.entries.linings import STEEL_SETS

BROWSER = next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)
# In px: a laptop's window, and A4 inside its margins.
WIDTHS = {"screen": 1100, "print": 673}
INSPECT = """<script>
const faults = [];
addEventListener("error", event => faults.push("error: " + event.message), true);
addEventListener("load", () => {
  const edge = document.documentElement.getBoundingClientRect().right + 1;
  for (const one of document.querySelectorAll("h1, h2, p, li, table, figure > svg"))
    if (one.getBoundingClientRect().right > edge) faults.push("overflow: " + one.textContent);
  for (const figure of document.querySelectorAll("figure")) {
    const svg = figure.querySelector("svg"), box = svg && svg.getBoundingClientRect();
    if (!box || box.height < 50 || !svg.querySelector("path")) faults.push("empty: figure");
    for (const text of svg ? svg.querySelectorAll("text") : []) {
      const own = text.getBoundingClientRect();
      if (own.left < box.left - 4 || own.right > box.right + 4)
        faults.push("cut: " + text.textContent);
    }
  }
  for (const one of performance.getEntriesByType("resource")) faults.push("loads: " + one.name);
  const figures = document.querySelectorAll("figure").length;
  document.documentElement.dataset.found = JSON.stringify({faults, figures});
});
</script>"""

pytestmark = pytest.mark.skipif(not (BROWSER or os.environ.get("CI")), reason="it needs Chromium")


def inspected(page, medium):
    text = page.read_text("utf-8").replace(
        "@media print", f"@media {'all' if medium == 'print' else 'print'}"
    )
    copy = page.with_name(f"{medium}.html")
    copy.write_text(
        text.replace(
            "</head>", f"<style>html {{width: {WIDTHS[medium]}px}}</style>{INSPECT}</head>"
        ),
        "utf-8",
    )
    flags = [
        "--headless",
        *["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
        "--disable-gpu",
        "--disable-background-networking",
        "--disable-component-update",
        "--no-first-run",
        f"--user-data-dir={page.parent / 'profile'}",
    ]
    done = subprocess.run(
        [BROWSER, *flags, "--dump-dom", copy.as_uri()],
        capture_output=True,
        encoding="utf-8",
        timeout=120,
    )
    return json.loads(html.unescape(re.search(r'data-found="(.*?)"', done.stdout)[1]))


def lined_and_bolted(examples, folder):
    lining = SHOTCRETE | {"compressive_strength": "30 MPa", "steel_sets": STEEL_SETS}
    changes = {"lining": lining, "stages": [{"release": 0.8}, {"install": ["bolts", "lining"]}]}
    return solve(
        BOLTED_CAVERN, changes | {"bolts.model": "smeared", "limits.wall_displacement": "30 mm"}
    )


def another_program(examples, folder):
    x, y = np.random.default_rng(0).uniform(2.2, 9, (2, 300))
    np.savetxt(
        folder / "a.csv",
        np.column_stack([x, y, 0.064 / np.hypot(x, y)]),
        delimiter=",",
        header="x,y,ur",
        comments="",
    )
    return compare(solve(CAVERN, ELASTIC, "exact").case, folder / "a.csv")


@pytest.mark.parametrize(
    ("make", "figures"),
    [
        (lined_and_bolted, 11),
        (another_program, 2),
        (lambda examples, _: run(examples / "creep.toml", ["exact", "fem_axisymmetric"]), 4),
        (lambda *_: solve(SOFT_OVER_HARD, {"bounds.width": 0.3, "mechanism": {"m": 2, "n": 2}}), 5),
        (lambda examples, _: draw(examples / "highway.toml"), 1),
    ],
    ids=["tunnel", "comparison", "creep", "loosening", "drawing"],
)
def test_a_page_has_no_error_overflow_missing_figure_or_code_name(
    examples, tmp_path, make, figures
):
    outcome = make(examples, tmp_path)
    outcome.save(tmp_path / "out")
    page = tmp_path / "out" / outcome.first_file
    for medium in WIDTHS:
        assert inspected(page, medium) == {"faults": [], "figures": figures}
    prose = re.findall(r"<(?:p|li|th|h\d|figcaption|text)\b[^>]*>([^<]*)", page.read_text("utf-8"))
    keys = r"\w+\.\w+|--.*"  # a key of the case file, or a flag, is there to be typed
    assert re.findall(r"\w+_\w+", re.sub(keys, "", "\n".join(prose))) == []


def test_the_browser_sees_what_is_wrong(tmp_path):
    body = '<p style="width: 800px">wide</p><figure>none</figure><img src="gone.png">'
    (tmp_path / "a.html").write_text(f"<html><head></head><body>{body}</body></html>")
    kinds = {fault.split(":")[0] for fault in inspected(tmp_path / "a.html", "print")["faults"]}
    assert kinds >= {"overflow", "empty", "error"}
