"""How fast the page follows the hand, in Chromium, with four panels on a 10 s clip.

python benchmarks/browser.py [start] [response] [memory]
"""

import argparse
import os
import shutil
import statistics
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil
from harness import RATE, live_server, noisy_speech, print_table
from playwright.sync_api import Browser, Page, sync_playwright

from noisescope.audio.wav import wav_bytes

PANELS = "p1=none/input&p2=uss/output&p3=subtraction/output&p4=two-way/output"
SLIDERS = {
    "subtraction's α": "[data-panel='3'] input[type=range]",
    "the enhancer's strength": "[data-panel='4'] input[type=range]",
    "USS's block length": "[data-panel='2'] input[type=range]",
}
SNR_SLIDER = ".mixer input[type=range]"
MOVES = 30
DROPS = 7
CHANGES = 500
IDLE_CPU_SHARE = 0.03

Row = tuple[str, str, str]


def start(browser: Browser) -> Iterator[Row]:
    """The very first start: Numba's cache and the browser's are both empty."""
    page = new_page(browser)
    with tempfile.TemporaryDirectory() as cache:
        began = time.time()
        with live_server(NUMBA_CACHE_DIR=cache) as (client, pid):
            page.goto(str(client.base_url), wait_until="commit")
            first_s = page.evaluate("firstSpectrogram") - began
            yield "from `serve` to the first spectrogram, with its axes", f"{first_s:.1f} s", "4 s"
            page.evaluate("probe.drawn()")
            yield "from `serve` to all five panels, with the histogram", seconds_since(began), ""
            wait_until_idle(pid)
            yield "from `serve` until all is compiled, in the background", seconds_since(began), ""
            methods = [method["id"] for method in client.get("api/methods").json()]
            first_ms = {name: page.evaluate("id => probe.choose(id)", name) for name in methods}
            slowest = max(first_ms, key=first_ms.__getitem__)
            label = f"then the slowest first picture of any method (`{slowest}`)"
            yield label, f"{first_ms[slowest]:.0f} ms", "no stall"


def response(browser: Browser) -> Iterator[Row]:
    with four_panels(browser) as (page, _):
        drops = [drop(page, level=1 - count / 100) for count in range(1, DROPS + 1)]
        yield "from a dropped file to all panels", milliseconds(drops), "1000 ms"
        for name, selector in SLIDERS.items():
            yield f"slider to picture: {name}", milliseconds(slide(page, selector)), "100 ms"
        for name in ("crosshair", "cursor", "pan"):
            frames_ms = page.evaluate("name => probe[name]()", name)
            rate = f"{1000 / statistics.median(frames_ms):.0f} frames/s"
            yield name, rate, "" if name == "pan" else "60 frames/s"
        page.get_by_label("Noise", exact=True).select_option("pink")
        page.evaluate("probe.drawn()")
        label = "slider to all four pictures: SNR, which mixes a new clip"
        yield label, milliseconds(slide(page, SNR_SLIDER)), "100 ms"


def memory(browser: Browser) -> Iterator[Row]:
    """No two changes give the same result, so that every cache fills."""
    with four_panels(browser) as (page, pid):
        session = page.context.new_cdp_session(page)
        readings = []
        for turn in range(3):
            page.evaluate("span => probe.change(...span)", [turn * CHANGES, CHANGES])
            session.send("HeapProfiler.collectGarbage")
            heap, dom = session.send("Runtime.getHeapUsage"), session.send("Memory.getDOMCounters")
            readings.append(
                {
                    "tab: script heap, MB": heap["usedSize"] / 2**20,
                    "tab: array buffers, MB": heap["backingStorageSize"] / 2**20,
                    "tab: DOM nodes": dom["nodes"],
                    "tab: event listeners": dom["jsEventListeners"],
                    "server: resident, MB": psutil.Process(pid).memory_info().rss / 2**20,
                }
            )
        for name in readings[0]:
            course = " → ".join(f"{round(reading[name], 1):g}" for reading in readings)
            yield f"{name}, after each {CHANGES} changes", course, "no growth"


def new_page(browser: Browser) -> Page:
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.set_default_timeout(120_000)
    page.add_init_script(path=Path(__file__).with_name("browser-probe.js"))
    return page


@contextmanager
def four_panels(browser: Browser) -> Iterator[tuple[Page, int]]:
    """The page on an uploaded clip, and the pid of its server, which has warmed up."""
    with live_server() as (client, pid):
        page = new_page(browser)
        page.goto(f"{client.base_url}#/compare?{PANELS}")
        page.evaluate("probe.drawn()")
        wait_until_idle(pid)
        drop(page, level=1)
        yield page, pid
        page.close()


def drop(page: Page, level: float) -> float:
    """Each level makes a file that the server has not seen."""
    return page.evaluate("hex => probe.drop(hex)", wav_bytes(level * noisy_speech(10), RATE).hex())


def slide(page: Page, selector: str) -> list[float]:
    return page.evaluate("given => probe.slide(...given)", [selector, MOVES])


def wait_until_idle(pid: int) -> None:
    """Until the warm-up's process has gone, and the server has rested for two seconds."""
    server = psutil.Process(pid)
    while server.cpu_percent(interval=2.5) > 100 * IDLE_CPU_SHARE or server.children():
        pass


def seconds_since(began: float) -> str:
    return f"{time.time() - began:.1f} s"


def milliseconds(times_ms: list[float]) -> str:
    return f"{statistics.median(times_ms):.0f} ms"


def main() -> None:
    parts = {part.__name__: part for part in (start, response, memory)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; by default all")
    chosen = parser.parse_args().parts or parts
    if unknown := set(chosen) - set(parts):
        parser.error(f"no such part: {', '.join(unknown)}")
    path = os.environ.get("NOISESCOPE_CHROMIUM") or shutil.which("chromium")
    flags = ["--autoplay-policy=no-user-gesture-required", "--disable-gpu"]
    with sync_playwright() as driver, driver.chromium.launch(executable_path=path, args=flags) as b:
        rows = [row for name in chosen for row in parts[name](b)]
    print_table(("in Chromium, at the median", "measured", "target"), rows)


if __name__ == "__main__":
    main()
