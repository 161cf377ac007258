"""The player, rendered on an offline audio clock, so that every sample can be checked."""

import io
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
import soundfile

from support.drawn import blank

RATE = 8000
LIFT = 0.1

# `run(s)` moves the clock on and holds it there. `queued(n)` waits for n pieces to be scheduled.
RIG = """async ([script, seconds, rate]) => {
    const context = new OfflineAudioContext(1, seconds * rate, rate);
    const resume = context.resume.bind(context);
    context.resume = async () => {};
    window.AudioContext = function () { return context; };
    const held = context.suspend(0);
    const rendered = context.startRendering();
    await held;
    let pieces = 0;
    const start = AudioBufferSourceNode.prototype.start;
    AudioBufferSourceNode.prototype.start = function (...when) {
        pieces += 1;
        return start.apply(this, when);
    };
    const until = async (test) => { while (!test()) await new Promise((on) => setTimeout(on, 5)); };
    const run = (to_s) => Promise.all([context.suspend(to_s), resume()]);
    // A voice that has faded out is unplugged by the wall clock, which this one outruns or lags.
    GainNode.prototype.disconnect = () => {};
    const { Player } = await import("./js/sound/player.js");
    const player = new Player();
    const tracks = (...ids) => ids.map((id) => ({ id, url: `tracks/${id}` }));
    await script({ player, tracks, run, until, queued: (n) => until(() => pieces >= n) });
    const { error } = player.state;
    resume();
    return { error, samples: [...(await rendered).getChannelData(0)] };
}"""


def ramp(times_s):
    """A sound whose value tells its time, so that a gap, a skip or a repeat shows."""
    return 0.2 + times_s / 100


SOUNDS = {
    "plain": ramp,
    "lifted": lambda t: ramp(t) + LIFT,
    "faint": lambda t: ramp(t) / 4,
    "hot": lambda t: 2 * np.sin(2 * np.pi * 50 * t),
    "half-hot": lambda t: np.sin(2 * np.pi * 50 * t),
}


@pytest.fixture
def render(page):
    def serve(route):
        url = urlsplit(route.request.url)
        name = url.path.rsplit("/", 1)[1]
        if name not in SOUNDS:
            return route.fulfill(status=422, json={"detail": "This method gives no audio."})
        query = {key: float(values[0]) for key, values in parse_qs(url.query).items()}
        times_s = np.arange(round(query.get("start", 0) * RATE), round(query.get("end", 2) * RATE))
        wav = io.BytesIO()
        soundfile.write(wav, SOUNDS[name](times_s / RATE), RATE, format="WAV", subtype="FLOAT")
        return route.fulfill(body=wav.getvalue(), content_type="audio/wav")

    page.route("**/tracks/*", serve)
    blank(page)

    def heard(steps, seconds=1):
        script = page.evaluate_handle(
            f"() => async ({{ player, tracks, run, until, queued }}) => {{ {steps} }}"
        )
        result = page.evaluate(RIG, [script, seconds, RATE])
        samples = np.array(result["samples"])
        # Past the lead-in and the first fade.
        first = np.argmax(samples != 0)
        return samples[first + 100 :], (np.arange(len(samples) - first)[100:] + 1) / RATE, result

    return heard


def test_switching_tracks_leaves_no_gap_and_keeps_the_position(render):
    samples, times_s, _ = render(
        """player.setTracks(2, tracks("plain", "lifted"));
        player.play(); await queued(1); await run(0.3);
        player.select("lifted"); await queued(2); await run(0.6);
        player.select("plain"); await queued(3);"""
    )
    lift = samples - ramp(times_s)
    assert lift.min() > -1e-4
    assert lift.max() < LIFT + 1e-4
    for at_s, expected in ((0.2, 0), (0.5, LIFT), (0.9, 0)):
        assert lift[round(at_s * RATE)] == pytest.approx(expected, abs=1e-4)
    assert np.abs(np.diff(samples)).max() < LIFT / 20


def test_a_loop_repeats_its_stretch_without_a_gap(render):
    samples, _, _ = render(
        """player.setTracks(2, tracks("plain")); player.setLoop([1, 1.25]);
        player.play(); await queued(5);"""
    )
    assert (samples.min(), samples.max()) == pytest.approx((ramp(1), ramp(1.25)), abs=1e-4)
    assert np.diff(np.flatnonzero(np.diff(samples) < -1e-3)).tolist() == [RATE // 4] * 2


def test_a_long_clip_plays_across_the_seam_of_two_fetches(render):
    samples, times_s, _ = render(
        """player.setTracks(70, tracks("plain")); player.seek(19.5);
        player.play(); await queued(2);"""
    )
    assert samples == pytest.approx(ramp(19.5 + times_s), abs=1e-5)


def test_loudness_matching_brings_a_faint_track_up_to_the_first(render):
    samples, times_s, _ = render(
        """player.setTracks(2, tracks("plain", "faint")); player.setMatchLoudness(true);
        player.play("faint"); await queued(1);"""
    )
    assert samples == pytest.approx(ramp(times_s), abs=1e-4)


@pytest.mark.parametrize(("track", "peak"), [("hot", 1), ("half-hot", 0.5)])
def test_a_mix_over_full_scale_is_turned_down_with_its_versions(render, track, peak):
    samples, _, _ = render(
        f"""player.setTracks(2, tracks("hot", "half-hot"));
        player.play("{track}"); await queued(1);"""
    )
    assert np.abs(samples).max() == pytest.approx(peak, abs=1e-3)
    assert samples.std() == pytest.approx(peak / np.sqrt(2), rel=0.01)


def test_a_track_that_cannot_be_fetched_says_why(render, allow_errors):
    allow_errors.append("422")
    *_, result = render(
        """player.setTracks(2, tracks("plain", "mute"));
        player.play("mute"); await until(() => !player.state.playing);"""
    )
    assert "This method gives no audio." in result["error"]
