"""Makes the manual's pictures from the bundled samples. It needs Chromium and the `bench` extra.

python tools/screenshots.py [NAME ...]
"""

import argparse
import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import httpx
from PIL import Image
from playwright.sync_api import Browser, sync_playwright

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
# Lets ticks, transitions and late layout come to rest.
REST_MS = 3000
EVEN_LETTERS = "--font-render-hinting=none"


class Shot(NamedTuple):
    link: str
    width: int = 1280
    height: int = 720
    dark: bool = False
    press: str = ""  # a button
    upload: str = ""  # a file that a guide has made
    down_to: str = ""  # the selector of the last element to show


RECOGNISERS = "p1=none/input&p2=uss/output&p3=missing-bounded/output&p4=tandem/output"
GATE = "p1=none/input&p2=gate/heard&p3=log-mmse/heard"
SHOTS = {
    "first-screen": Shot("", 1440, 900, down_to="[data-layer=mask]"),
    "clean": Shot("", 1440, 900, press="Try our best method", down_to="[data-layer=heard]"),
    "fit": Shot("fit?clip=train", 1440, 900),
    "timeline": Shot("", 1440, 900, upload="long.wav", down_to="[data-layer=heard]"),
    "lesson": Shot("lessons?lesson=phase&step=4"),
    "demo": Shot("demo?step=rescue"),
    "plugin": Shot(f"compare?v=3&clip=white&{GATE}", 1440, 720, down_to="[data-method=log-mmse]"),
    "digits": Shot(
        f"compare?clip=clean-digits&noise=white&snr=0&words=1&{RECOGNISERS}",
        1440,
        960,
        dark=True,
        down_to="[data-method=tandem]",
    ),
}
PLOT = "scores"  # which the guide to a paper's table draws


def follow(guide: str, folder: Path, until: str) -> None:
    """Runs its commands until they have made that file. Later ones may need the reader's own."""
    text = (DOCS / "guides" / guide).read_text("utf-8")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "NOISESCOPE_CACHE_DIR": str(folder / "cache")}
    for commands in re.findall(r"(?s)```sh\n(.*?)```", text):
        if not (folder / until).exists():
            subprocess.run(["sh", "-ec", commands], cwd=folder, env=environment, check=True)


@contextmanager
def server(folder: Path) -> Iterator[str]:
    command = [sys.executable, "-m", "noisescope", "serve", "--port", "0", "--no-browser"]
    command += ["--no-warm-up", "--data-dir", "data", "--plugin", "examples/gate.py"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            [url] = re.findall(r"http://\S+", process.stdout.readline())
            with httpx.Client(transport=httpx.HTTPTransport(retries=8), timeout=60) as client:
                client.get(url)
            yield url
        finally:
            process.terminate()


def capture(browser: Browser, url: str, shot: Shot, folder: Path) -> Image.Image:
    def settle() -> None:
        for _ in range(2):
            page.wait_for_function(
                """() => document.querySelector("#view :is(canvas, .js-plotly-plot)")
                    && !document.querySelector("[aria-busy=true]")
                    && ![...document.querySelectorAll(".panel-scores")].some(
                        (scores) => scores.innerText.includes("…"))""",
                polling=500,
            )
            page.wait_for_timeout(REST_MS)

    with browser.new_page(
        viewport={"width": shot.width, "height": shot.height},
        color_scheme="dark" if shot.dark else "light",
        reduced_motion="reduce",
    ) as page:
        page.set_default_timeout(300_000)
        page.goto(f"{url}#/{shot.link}")
        settle()
        if shot.press:
            page.get_by_role("button", name=shot.press).click()
            page.mouse.move(0, 0)
            settle()
        if shot.upload:
            with page.expect_response(re.compile("/timeline")):
                page.locator("input[type=file]").first.set_input_files(folder / shot.upload)
            settle()
        picture = Image.open(io.BytesIO(page.screenshot()))
        if shot.down_to:
            box = page.locator(shot.down_to).first.bounding_box()
            picture = picture.crop((0, 0, shot.width, round(box["y"] + box["height"]) + 8))
        return picture


def save(picture: Image.Image, name: str) -> None:
    # A palette makes the file a third of the size.
    small = picture.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=3)
    small.save(DOCS / "images" / f"{name}.png", optimize=True)


def main() -> None:
    known = [*SHOTS, PLOT]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"of {', '.join(known)}; by default all")
    names = parser.parse_args().names or known
    if unknown := set(names) - set(known):
        parser.error(f"no such picture: {', '.join(unknown)}")
    installed = shutil.which("chromium-headless-shell") or shutil.which("chromium")
    chromium = os.environ.get("NOISESCOPE_CHROMIUM") or installed
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        for name in ("sample_data", "examples"):
            shutil.copytree(ROOT / name, folder / name)
        if PLOT in names:
            follow("paper-table.md", folder, until=f"{PLOT}.png")
            save(Image.open(folder / f"{PLOT}.png").reduce(2), PLOT)
        if "timeline" in names:
            follow("find-bad-places.md", folder, until=SHOTS["timeline"].upload)
        with (
            server(folder) as url,
            sync_playwright() as driver,
            driver.chromium.launch(executable_path=chromium, args=[EVEN_LETTERS]) as browser,
        ):
            for name in filter(SHOTS.get, names):
                save(capture(browser, url, SHOTS[name], folder), name)


if __name__ == "__main__":
    main()
