"""The Compare view: what it draws, and what its controls do."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from support.browser import assert_accessible, assert_suits_a_dark_phone
from support.compare import (
    brightness,
    cells,
    choose,
    choose_method,
    panel,
    settle_scores,
    show,
    tick,
    upload,
    url_keys,
    wav_file,
)
from support.drawn import drag, held, pixels, settle, traces
from support.server import wait_for
from support.signals import speech_like, white

RATE = 16_000


def tone_in_noise():
    """2 kHz, from the first second to the second of four."""
    time_s = np.arange(4 * RATE) / RATE
    return white(4) + 0.3 * np.sin(2 * np.pi * 2000 * time_s) * ((time_s >= 1) & (time_s < 2))


def assert_tone_lies_at_its_labels(page, number, onset="1.0 s", offset="2.0 s"):
    picture = brightness(page, number)
    (left, _), (right, _) = tick(page, number, onset), tick(page, number, offset)
    line = picture[:, round(left) + 5 : round(right) - 5].mean(axis=1).argmax()
    assert line == pytest.approx(tick(page, number, "2 kHz")[1], abs=3)
    lit = np.flatnonzero(picture[line] > 0.8 * picture[line].max())
    assert (lit[0], lit[-1]) == pytest.approx((left, right), abs=0.03 * (right - left) + 2)


def test_a_released_link_opens_its_five_panels_and_draws_an_upload_where_its_axes_say(new_page):
    page = new_page(viewport={"width": 1440, "height": 900})
    page.goto("./#/compare?v=2")
    settle(page)
    layers = page.locator("[data-panel]").evaluate_all("all => all.map(p => p.dataset.layer)")
    assert layers == ["input", "output", "posterior", "mask", "fit"]
    assert all(brightness(page, number).std() > 0.05 for number in (1, 2, 3, 4))
    assert any("Rayleigh" in str(name) or name == "Noise" for name in traces(page, panel(5)))

    expect(page.locator(".fit-panel-verdict .badge.good")).to_be_visible()
    expect(page.locator("[data-panel] .message, [data-panel] .doubtful")).to_have_count(0)

    unlit = pixels(page, panel(1))
    drag(page, f"{panel(5)} .nsewdrag", (0.6, 0.5), (0.9, 0.5))
    page.get_by_role("button", name="Stop lighting up").wait_for()
    wait_for(lambda: pixels(page, panel(1)) != unlit)
    page.get_by_role("button", name="Stop lighting up").click()
    show(page, "clip=train")
    page.get_by_role("button", name="Whiten it").first.click()
    expect(page.locator("[data-method=uss-whitened]")).to_have_count(4)

    show(page, "p1=none/input&p2=wiener/input")
    upload(page, wav_file(tone_in_noise()))
    settle_scores(page)  # these pictures take the height that the scores leave
    assert_tone_lies_at_its_labels(page, 1)
    linear_y = tick(page, 1, "2 kHz")[1]
    page.get_by_role("button", name="Display").click()
    for axis in ("Log", "Mel"):
        page.get_by_label(axis, exact=True).check()
        settle(page)
        assert tick(page, 1, "2 kHz")[1] < linear_y - 20
        assert_tone_lies_at_its_labels(page, 1)
    page.keyboard.press("Escape")

    drag(page, cells(1), (0.125, 0.5), (0.625, 0.5))
    expect(page.locator(panel(2)).get_by_text("1.2 s", exact=True)).to_be_visible()
    settle(page)
    assert_tone_lies_at_its_labels(page, 2)
    x, y = tick(page, 1, "1.4 s")[0], tick(page, 1, "2 kHz")[1]
    page.locator(cells(1)).hover(position={"x": x, "y": y})
    time, frequency, level = page.locator(f"{panel(2)} .readout").inner_text().split("·")
    assert float(time.split()[0]) == pytest.approx(1.4, abs=0.01)
    assert float(frequency.split()[0]) == pytest.approx(2, abs=0.05)
    assert level.endswith("dB")


def test_a_slider_redraws_only_its_panel_and_back_undoes_it(page):
    show(page, "clip=digits&words=0&p1=none/input&p2=subtraction/output&p3=none/difference")
    before = [pixels(page, panel(number)) for number in (1, 2, 3)]
    level = brightness(page, 2).mean()
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.locator(f"{panel(2)} [data-parameter=alpha] input").fill("4")
    settle(page)
    assert brightness(page, 2).mean() < level - 0.02
    assert pixels(page, panel(3)) != before[2]
    assert all("alpha=4" in url for url in asked if "subtraction" in url)
    assert url_keys(page)["p2.alpha"] == "4"

    page.go_back()
    expect(page.locator(f"{panel(2)} [data-parameter=alpha] input")).to_have_value("1")
    settle(page)
    assert pixels(page, panel(1)) == before[0]
    assert brightness(page, 2).mean() == pytest.approx(level, abs=0.005)

    # An answer that is held up must neither blank the picture nor replace a newer one.
    page.route("**/layers/output?alpha=2&*", lambda _: None)
    shown = pixels(page, panel(2))
    with page.expect_request("**/layers/output?alpha=2&*"):
        page.locator(f"{panel(2)} [data-parameter=alpha] input").fill("2")
    assert pixels(page, panel(2)) == shown
    with page.expect_event("requestfailed", lambda request: "alpha=2&" in request.url):
        page.locator(f"{panel(2)} [data-parameter=alpha] input").fill("4")
    settle(page)
    assert brightness(page, 2).mean() < level - 0.02

    choose(page, "More for panel 2", "Move earlier")
    expect(page.locator(panel(1))).to_have_attribute("data-method", "subtraction")
    for _ in range(3):
        choose(page, "More for panel 1", "Duplicate")
    expect(page.get_by_role("button", name="Add panel")).to_be_disabled()
    choose(page, "More for panel 6", "Remove")
    expect(page.locator("[data-panel]")).to_have_count(5)


def test_the_last_score_moves_no_picture(page):
    def layout():
        parts = page.locator(".panel-scores, .spectrogram-cells").all()
        return [side for part in parts for side in part.bounding_box().values()]

    # Beside the card and the spectrum, the second caption is at the edge of a new line.
    panels = "p1=none/input&p2=subtraction/output&slice=1&cell=3.8,3300"
    with held(page, "**/scores", lambda request: request.post_data_json["take"] == "next-dnsmos"):
        show(page, f"clip=clean-digits&noise=white&snr=6&words=0&{panels}")
        expect(page.locator(".panel-scores")).to_contain_text(["DNSMOS …"] * 2)
        before = layout()
    settle_scores(page)
    expect(page.locator("[data-score=dnsmos_overall] .best-mark")).to_have_count(1)
    assert layout() == pytest.approx(before, abs=0.05)


def test_every_method_has_its_picture(page):
    show(page, "p1=none/input")
    upload(page, wav_file(speech_like(1) + white(1)))
    show(page, f"clip={url_keys(page)['clip']}&p1=none/output")
    for method in page.request.get("api/methods").json():
        choose_method(page, 1, method["id"])
        settle(page)
        expect(page.locator(f"{panel(1)} .plot-status > *")).to_have_count(0)
        assert page.locator(".panel-caption p > :last-child").inner_text()


def test_estimators_masks_and_selections(page):
    show(page, "clip=step&p1=missing-bounded/mask-errors&p2=none/tracking&p3=uss/fit")
    curves = traces(page, panel(2))

    def rise_db(name):
        level = np.array(curves[name]["y"])
        return level[-len(level) // 4 :].mean() - level[: len(level) // 8].mean()

    assert rise_db("First frames") == pytest.approx(0, abs=0.01)
    assert rise_db("Speech presence") == pytest.approx(rise_db("True noise"), abs=3)
    page.get_by_role("button", name="First frames").click()
    settle(page)
    assert "First frames" not in traces(page, panel(2))

    # The adaptive estimate sticks under the step, so what follows passes for speech.
    box = page.locator(cells(1)).bounding_box()
    for x, verdict in ((0.95, "false alarm"), (0.7, "hit")):
        y = 0.5 if verdict == "false alarm" else 0.97
        page.locator(cells(1)).hover(position={"x": x * box["width"], "y": y * box["height"]})
        expect(page.locator(f"{panel(1)} .readout")).to_contain_text(verdict)

    whole = page.locator(".fit-panel-summary b").inner_text()
    page.get_by_label("Select", exact=True).check()
    drag(page, cells(1), (0.9, 0.5), (0.99, 0.5))
    expect(page.locator(".fit-panel-summary b")).not_to_have_text(whole)
    page.get_by_role("button", name="This is the noise").click()
    settle(page)
    assert url_keys(page)["p1.noise"] == "selection"
    page.locator(cells(1)).hover(position={"x": 0.95 * box["width"], "y": 0.5 * box["height"]})
    expect(page.locator(f"{panel(1)} .readout")).to_contain_text("noise")


def test_transcripts_lie_under_their_sounds_with_errors_marked(page):
    show(page, "clip=clean-digits&p1=tandem/input")
    words = page.locator(".word")
    expect(words).to_have_text(["four", "nine", "three", "seven", "two"])
    expect(page.get_by_text("knows only the English digits")).to_be_visible()
    loudness, left = brightness(page, 1).mean(axis=0), page.locator(cells(1)).bounding_box()["x"]
    for box in (word.bounding_box() for word in words.all()):
        start = round(box["x"] - left)
        assert loudness[start : start + round(box["width"])].mean() > loudness.mean()

    said = page.get_by_label("Digits said", exact=True)
    said.fill("4 9 8 7 2 1")
    said.press("Enter")
    expect(page.locator(".word.substitution")).to_have_attribute(
        "title", "Heard “three” for “eight”"
    )
    expect(page.locator(".word.deletion")).to_have_attribute("title", "Missed “one”")
    said.fill("four ten")
    said.press("Enter")
    expect(page.locator(".digits-bar .message")).to_contain_text("“ten” is not a digit")
    assert url_keys(page)["said"] == "4 9 8 7 2 1"


def test_one_crowded_transcript_turns_all_of_them_to_numerals(page):
    show(page, "clip=clean-digits&p1=none/input&p2=none/input")
    words = page.locator(f"{panel(2)} .word")
    expect(words.first).to_have_text("four")
    page.locator(panel(1)).evaluate("(panel) => panel.style.maxWidth = '14rem'")
    expect(words.first).to_have_text("4")
    page.locator(panel(1)).evaluate("(panel) => panel.style.maxWidth = ''")
    expect(words.first).to_have_text("four")


def test_a_selection_leaves_the_time_axis_in_sight_and_a_short_fit_its_warnings(page):
    show(page, "clip=white&slice=1&box=1,5,0,4000")
    expect(page.locator(".fit-panel-verdict")).to_contain_text("dB off")
    axis = page.locator(f"{panel(4)} .time-axis span").first.bounding_box()
    assert axis["y"] + axis["height"] < page.locator(".selection-bar").bounding_box()["y"]
    assert page.locator(panel(5)).evaluate("(fit) => fit.scrollHeight <= fit.clientHeight")
    page.get_by_role("button", name="Warnings on panel 5").click()
    expect(page.locator(":popover-open .diagnosis").first).to_be_in_viewport(ratio=0.99)


def test_it_is_accessible_in_both_themes_by_keyboard_and_on_a_phone(new_page):
    page = new_page(reduced_motion="reduce")
    show(page, "clip=digits&noise=pink&p1=none/input&p2=wiener/output&p3=none/tracking&p4=uss/fit")
    page.get_by_role("button", name="Settings of panel 2").click()
    assert_accessible(page)
    page.locator(":popover-open").get_by_role("button", name="Glossary: Noise estimate").click()
    expect(page.locator(".glossary-entry h2")).to_have_text("Noise estimator")
    page.keyboard.press("Escape")
    page.keyboard.press("Escape")
    assert page.locator(".button").first.evaluate(
        "button => getComputedStyle(button).transitionDuration === '0s'"
    )

    page.locator(cells(1)).focus()
    for key in ("ArrowRight", "+", "[", "ArrowRight", "]"):
        page.keyboard.press(key)
    expect(page.locator(f"{panel(2)} .readout")).to_be_visible()
    expect(page.get_by_role("group", name="Selection")).to_be_visible()
    assert {"t", "box"} <= set(url_keys(page))

    assert_suits_a_dark_phone(page)


def test_the_fit_panel_gives_the_verdict(page):
    show(page, "clip=white&p1=uss/fit&p1.pre_emphasis=0")
    expect(page.locator(".fit-panel-verdict .badge.good")).to_contain_text("dB off")
    show(page, "clip=telephone&p1=uss/fit&p1.band=full")
    expect(page.locator(".fit-panel-verdict .badge.bad")).to_be_visible()


def test_a_diagonal_pan_is_one_step_for_back(page):
    show(page, "clip=white&t=2,4&f=1000,3000&p1=none/input")
    # The clock stands still, or a slow machine would make two gestures of one drag.
    page.evaluate("performance.now = () => 1e6")
    page.get_by_role("radio", name="Pan").check()
    before = page.evaluate("history.length")
    drag(page, f"{panel(1)} .spectrogram-cells", (0.3, 0.3), (0.6, 0.6))
    expect(page).not_to_have_url(re.compile("t=2,4|f=1000,3000"))
    assert page.evaluate("history.length") == before + 1


def test_digits_missed_at_the_end_are_drawn(page):
    show(page, "clip=digits&p1=tandem/output&said=49372999")
    expect(page.locator(".word.deletion")).to_have_count(3)


def test_the_last_time_label_stays_on_a_panel_that_has_no_colour_bar(page):
    show(page, "clip=white&t=1,1.05&p1=none/input&p2=uss/heard&p3=none/input&p4=uss/heard")
    expect(page.locator(f"{panel(3)} .colour-bar")).to_be_hidden()
    last = page.locator(f"{panel(3)} .time-axis span").last
    expect(last).to_have_text("1.05 s")
    label, card = last.bounding_box(), page.locator(panel(3)).bounding_box()
    assert label["x"] + label["width"] < card["x"] + card["width"]
