"""The HTML report, as a parser and as Chromium see it."""

import os
import re
import shutil
import subprocess
from html.parser import HTMLParser
from pathlib import Path

import h5py
import numpy as np
import pytest
from harness import generate, refusal, run, save

NAMES = ["<script>document.title='x'</script>", "'><img src=x onerror=alert(1)>", "R&D é &lt;"]
TAGS = "html head body meta title style h1 h2 h3 section p b table tbody tr th td ul li i bdi div"


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.attributes, self.texts = [], set(), []
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, text):
        self.texts.append(text)

    def require_inert(self):
        assert set(self.tags) <= {*TAGS.split(), "code", "svg", "path", "rect", "text"}
        assert not any(name in ("src", "href") or name.startswith("on") for name in self.attributes)
        return self


def report_on(*paths):
    run("report", *paths, "-o", "r.html")
    source = Path("r.html").read_text()
    assert not re.search(r"\b(nan|inf)\b", " ".join(re.findall(r"<(?:path|rect) [^>]*", source)))
    return Page(source).require_inert()


def path_with_names():
    table = np.random.default_rng(0).normal(size=(30, 6))
    table[:, -1] = table[:, :3] @ [3, -2, 1]
    np.savetxt("t.csv", table, delimiter=",", header=",".join([*NAMES, "d", "e", "y"]), comments="")
    run("solve", "t.csv", "--problem", "lasso", "--path", 9, "-o", "<i>.h5", ranks=2)
    return "<i>.h5"


def test_names_from_files_stay_text():
    path = path_with_names()
    with h5py.File(path, "r+") as file:
        file.attrs["method"] = "<u>"
    page = report_on(path)
    assert all(name in page.texts for name in [*NAMES, path])
    assert any(text.startswith("rank 1: ") for text in page.texts)


def test_each_status_is_put_in_words_and_all_runs_are_overlaid():
    run("solve", generate("p.h5"), "-o", "solved.h5")
    run("solve", "p.h5", "--max-iter", 0, "-o", "cut.h5", code=3)
    run("solve", save("q.h5", A=np.ones((2, 1)), b=[1, 2.0]), "-o", "ray.h5", code=4)
    run("solve", save("q.h5", A=np.ones((2, 1)), b=[0, 0.0]), "-o", "zero.h5")
    run("compare", "p.h5", "--methods", "jacobi,fb-m,sala", "-o", "both.h5")
    texts = report_on("solved.h5", "cut.h5", "ray.h5", "zero.h5", "both.h5").texts
    verdicts = [text for text in texts if text in ("Solved.", "Not solved.", "Infeasible.")]
    assert verdicts == [
        "Solved.",
        "Not solved.",
        "Infeasible.",
        "Solved.",
        "Not solved.",
        "Solved.",
    ]
    assert "above" in texts and texts.count("sala") == 5  # its verdict, the legend and three curves


def test_it_stays_small_for_a_million_variables_and_takes_older_files():
    run("solve", generate("p.h5"), "-o", "s.h5")
    with h5py.File("s.h5", "r+") as file:
        history = np.resize(file["history"][()], 200_000)
        history["iteration"] = np.arange(len(history))
        del file["x"], file["history"], file["seconds_waiting"], file.attrs["seconds_checkpoint"]
        file["x"], file["history"] = np.random.default_rng(0).normal(size=10**6), history
        file["x"][777_776], file["x"][5] = 99, np.nan
    assert "x777777" in report_on("s.h5").texts
    assert Path("r.html").stat().st_size < 60_000


def test_no_file_is_lost_and_a_wrong_one_is_named():
    run("solve", generate("p.h5"), "-o", "s.h5")
    Path("data.csv").write_text("1,2\n")
    for data in ("p.h5", "data.csv"):
        assert "would be lost" in refusal("report", "-o", data, "s.h5")
    assert "p.h5: this is not a file that solve" in refusal(
        "report", "s.h5", "p.h5", "-o", "r.html"
    )
    assert "SOLUTION... is missing" in refusal("report", "-o", "r.html")
    assert not Path("r.html").exists()


def test_chromium_lays_it_out_and_runs_nothing_of_it():
    if not shutil.which("chromium"):
        (pytest.fail if os.environ.get("JADMM_REQUIRE_BROWSER") else pytest.skip)("needs chromium")
    report_on(path_with_names())
    Path("frame.html").write_text("""<iframe src=r.html width=500 onload="
        const page = contentDocument;
        const boxes = [...page.querySelectorAll('svg')].map(s => s.getBBox());
        document.body.textContent = [page.title, page.scripts.length + page.images.length,
          page.documentElement.scrollWidth <= 500, boxes.length,
          boxes.every(b => b.x >= -1 && b.y >= -1 && b.x + b.width < 492 && b.height > 200),
          page.querySelector('.legend + .charts path.s0').getTotalLength() > 50].join('|')">""")
    flags = "--headless --no-sandbox --disable-gpu --allow-file-access-from-files --dump-dom"
    offline = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    command = ["chromium", *flags.split(), *offline, "--user-data-dir=profile"]
    done = subprocess.run(
        [*command, Path("frame.html").resolve().as_uri()],
        capture_output=True,
        text=True,
        timeout=100,
    )
    assert "<body>jadmm report|0|true|5|true|true</body>" in done.stdout, done.stdout
