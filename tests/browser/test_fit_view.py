"""The Fit view, driven as a researcher would."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

from noisescope.audio.samples import get_sample
from noisescope.audio.wav import wav_bytes
from support.drawn import drag, pixels, settle, traces

WHITE = "#/fit?clip=white&p.pre_emphasis=0"
HISTOGRAM, CELLS = "[data-figure=histogram]", "[data-figure=cells]"
RATE = 16_000


def show(page, url):
    page.goto(url)
    settle(page)


def sigma_db(page):
    return float(page.inner_text("[data-stat=sigma] b").split()[0].replace("−", "-"))


def upload(page, samples):
    wav = {"name": "mine.wav", "mimeType": "audio/wav", "buffer": wav_bytes(samples, RATE)}
    before = page.url
    page.locator("input[type=file]").first.set_input_files(wav)
    expect(page).not_to_have_url(before)


def test_a_sound_fit_is_drawn_in_full_and_its_controls_redraw_it(page):
    show(page, WHITE)
    true_error = page.inner_text("[data-stat=noise_error_db] b")
    expect(page.locator(".verdict h2")).to_contain_text(f"estimate is {true_error} off")
    expect(page.locator(".verdict")).to_have_attribute("data-tone", "good")
    expect(page.locator("[data-figure=cells]")).to_contain_text("The recording as it is")
    with page.expect_download() as saved:
        page.get_by_role("button", name="Download the fit").click()
    fit = json.loads(Path(saved.value.path()).read_text())["fit"]
    assert sigma_db(page) == pytest.approx(20 * np.log10(fit["sigma"]), abs=0.051)

    drawn = traces(page, HISTOGRAM)
    assert drawn["Sum"]["y"] == fit["curves_db"]["mixture"]
    assert drawn["P(speech | m)"]["y"] == fit["curves_db"]["posterior"]
    assert drawn["100 samples"]["x"] == pytest.approx(20 * np.log10(fit["samples"]))
    assert drawn["Noise (Rayleigh)"]["dash"] != drawn["Speech (Erlang)"]["dash"]
    quantiles = traces(page, "[data-figure=qq]")
    assert quantiles["Noise"]["y"] == pytest.approx(quantiles["Noise"]["x"], abs=1)
    assert quantiles["Noise"]["symbol"] != quantiles["Speech"]["symbol"]
    climbs = traces(page, "[data-figure=likelihood]")
    assert climbs["Moment"]["y"][-1] == fit["log_likelihood"]
    assert np.diff(climbs["ML"]["y"]).min() > -1e-9

    page.get_by_role("radio", name="Linear").check()
    settle(page)
    assert traces(page, HISTOGRAM)["100 samples"]["x"] == fit["samples"]
    pictures = {pixels(page, CELLS)}
    for layer in ("Posterior", "Mask", "Subtracted"):
        page.get_by_role("radio", name=layer).check()
        settle(page)
        pictures.add(pixels(page, CELLS))
    assert len(pictures) == 4
    page.get_by_role("radio", name="ML", exact=True).check()
    expect(page.get_by_role("columnheader", name="ML (shown)")).to_be_visible()


def test_a_brush_lights_cells_and_a_box_fits_only_its_region(page):
    show(page, "#/fit?clip=step&p.pre_emphasis=0")
    plain = pixels(page, CELLS)
    drag(page, f"{HISTOGRAM} .chart", (0.6, 0.4), (0.9, 0.4))
    expect(page.locator(CELLS)).to_contain_text("% of the fitted cells")
    settle(page)
    assert pixels(page, CELLS) != plain
    page.get_by_role("button", name="Clear brush").click()
    settle(page)
    assert pixels(page, CELLS) == plain

    levels_db = []
    for left, right in ((0.02, 0.45), (0.55, 0.98)):
        drag(page, ".spectrogram-cells", (left, 0.1), (right, 0.9))
        settle(page)
        levels_db.append(sigma_db(page))
    assert levels_db[1] - levels_db[0] == pytest.approx(10, abs=1)
    page.go_back()
    expect(page.locator("[data-stat=sigma] b")).not_to_contain_text(f"{abs(levels_db[1]):.1f}")


def test_remedies_lead_to_fits_in_parts_whose_histograms_can_be_opened(page):
    show(page, "#/fit?clip=step&p.pre_emphasis=0")
    expect(page.locator(".verdict")).not_to_have_attribute("data-tone", "good")
    page.get_by_role("button", name="Fit in 1 s blocks").click()
    expect(page.get_by_role("heading", name="σ over time")).to_be_visible()
    settle(page)
    expect(page.locator("[data-code=noise-changes]")).to_have_count(0)
    stairs = traces(page, "[data-figure=parts]")[0]["y"]
    assert stairs[-1] - stairs[0] == pytest.approx(10, abs=1.5)

    whole = traces(page, HISTOGRAM)["Sum"]
    page.locator("[data-figure=parts] .point").nth(6).click(force=True)
    expect(page.get_by_role("heading", name="Histogram of 6.00 s to 7.00 s")).to_be_visible()
    settle(page)
    assert traces(page, HISTOGRAM)["Sum"] != whole

    show(page, "#/fit?clip=hum&method=uss-bands")
    expect(page.get_by_role("heading", name="σ over frequency")).to_be_visible()
    page.get_by_role("button", name="Next part").click()
    expect(page.locator(f"{HISTOGRAM} h2")).to_contain_text("Hz to")


def test_bad_fits_are_called_so_without_a_clean_reference(page):
    show(page, "#/fit?clip=telephone&p.band=full")
    expect(page.locator(".verdict")).to_have_attribute("data-tone", "bad")

    show(page, "#/fit?clip=babble&method=uss-whitened")
    expect(page.locator(".verdict-checks li", has_text="Pauses")).to_contain_text("Failed")

    upload(page, np.zeros(RATE, np.float32))
    expect(page.locator(".verdict h2")).to_have_text("Nothing to fit")
    expect(page.locator(HISTOGRAM)).to_be_hidden()

    show(page, WHITE)
    upload(page, np.random.default_rng(0).normal(0, 0.01, 2 * RATE).astype(np.float32))
    expect(page.locator(".verdict h2")).to_have_text("This fit describes noise only")
    assert sigma_db(page) == pytest.approx(20 * np.log10(0.01 * np.sqrt(0.397 * 400 / 2)), abs=0.5)


def test_the_zoom_survives_a_reload(page):
    show(page, WHITE)
    whole = pixels(page, CELLS)
    page.locator(f"{CELLS} .spectrogram-cells").press("+")
    page.wait_for_url("**t=*")
    settle(page)
    zoomed = pixels(page, CELLS)
    page.reload()
    settle(page)
    assert pixels(page, CELLS) == zoomed != whole


def test_each_tab_keeps_its_settings_and_drops_what_belonged_to_another_clip(page):
    def go(name):
        page.get_by_role("navigation", name="Views").get_by_role("link", name=name).click()
        expect(page).to_have_title(f"{name} · Noisescope")

    show(page, "#/compare?clip=white&p1=wiener/output&t=1,2")
    go("Fit")
    page.get_by_role("radio", name="Whitened").check()
    upload(page, np.random.default_rng(0).normal(0, 0.1, RATE))
    go("Compare")
    expect(page.locator("[data-panel]")).to_have_attribute("data-method", "wiener")
    assert "t=1" not in page.url and "clip=white" not in page.url
    go("Fit")
    expect(page.get_by_role("radio", name="Whitened")).to_be_checked()


def test_the_error_is_mapped_and_the_variants_lead_to_a_better_fit(page):
    def error_db(kind):
        return float(page.inner_text(f"[data-stat={kind}_error_db] b").split()[-2])

    show(page, "#/fit?clip=white")
    before = error_db("noise")
    assert error_db("expected") == pytest.approx(before, rel=0.4)
    assert len(traces(page, "[data-figure=error]")[0]["x"]) > 50
    expect(page.locator("[data-figure=error]")).not_to_contain_text("cannot tell")
    page.get_by_role("radio", name="Expected").check()
    expect(page.locator("[data-figure=error]")).to_contain_text("Grey: cannot tell")
    expect(page.locator(".variants [aria-current=true]")).to_contain_text("One σ")
    page.locator(".variants button", has_text="★").click()
    expect(page.locator(".variants [aria-current=true]")).to_contain_text("★")
    settle(page)
    assert error_db("noise") < before / 2
    expect(page.locator(".verdict-checks")).to_contain_text("True noise")


def test_the_papers_plain_fit_is_one_mixture_for_every_cell(page):
    show(page, "#/fit?clip=telephone&method=uss-whitened&p.block_s=2&p.region_start_s=1")
    page.get_by_role("button", name="Show the paper's plain fit").click()
    expect(page.get_by_role("button", name="Fit the occupied band")).to_be_visible()
    plain = page.request.get("api/clips/telephone/methods/uss?band=full").json()["fit"]
    assert sigma_db(page) == pytest.approx(20 * np.log10(plain["sigma"]), abs=0.051)
    assert "box" not in page.url and "region" not in page.url


def test_compare_labels_its_estimates_and_shows_them_on_the_first_screen(page):
    show(page, "#/compare?clip=white&p1=two-way/output")
    upload(page, get_sample("white").recording().samples[: 5 * RATE])
    for key, text in (("estimated_snr_db", r"^SNR ≈\d"), ("dnsmos_overall", r"DNSMOS \d\.\d\d")):
        score = page.locator(f"[data-panel] [data-score={key}]")
        expect(score).to_contain_text(re.compile(text))
        expect(score).to_be_in_viewport()
    expect(page.locator(".estimates td[data-key=dnsmos_overall]")).to_have_count(2)
