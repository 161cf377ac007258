"""For each sentence about a recording: a planted case where it is true, and a near one.

A case quotes words of the sentence, with {} for a figure, and gives the planted value of each.
"""

import io
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from types import SimpleNamespace
from unittest import mock

import av
import numpy as np
from pytest import approx
from scipy import signal

import noisescope
from noisescope.audio.decode import read
from noisescope.audio.formats.timeline import Timeline
from noisescope.audio.mixing import mix
from noisescope.audio.samples import get_sample
from noisescope.audio.signal import Recording
from noisescope.audio.twin import align_twin
from noisescope.evaluation.groups import unnamed_speakers
from noisescope.evaluation.items import Item
from noisescope.evaluation.quality import quality_of_recording
from noisescope.evaluation.verdict import _checks, judge
from noisescope.noise.rayleigh_erlang.fit import fit_magnitudes
from noisescope.noise.rayleigh_erlang.mixture import Mixture
from noisescope.recognition import whisper, whisper_models
from noisescope.recognition.plausibility import doubts
from noisescope.recognition.transcript import transcribe
from support.files import encoded, sound_bytes, with_size
from support.long_talk import humming, talk
from support.server import make_client, upload
from support.signals import coloured, real_speech, speech_like, white


@dataclass(frozen=True)
class Case:
    module: str
    words: tuple[str, ...]
    figures: tuple
    say: Callable
    planted: object
    near: object


CASES = []


def of(module, say):
    """`say` turns a planted or a near case into all that is said of it."""

    def case(words, planted, near, *figures):
        words = (words,) if isinstance(words, str) else words
        CASES.append(Case(module, words, figures, say, planted, near))

    return case


def about(value, within):
    return approx(value, abs=within)


def text(notices):
    return " ".join(notice.message for notice in notices)


def filtered(samples, hz, kind, order=8):
    return signal.sosfilt(signal.butter(order, hz, kind, fs=RATE, output="sos"), samples)


RATE = 16_000
TIME_S = np.arange(4 * RATE) / RATE
VOICE, VOWELS, HISS = real_speech(4), speech_like(4), white(4)
NOISY, NOISY_VOWELS, SILENCE = VOICE + HISS, VOWELS + HISS, np.zeros(RATE, "f4")
LATE, THIRD_SECOND = TIME_S > 2, (TIME_S > 2) & (TIME_S < 3)
HUM = sum(0.02 * np.sin(2 * np.pi * hz * TIME_S) for hz in range(100, 4000, 450)) / 2
TUNE = 0.1 * np.concatenate(
    [
        sum(np.sin(2 * np.pi * k * hz * TIME_S[:8000]) / k for k in (1, 2, 3, 4))
        * np.exp(-3 * TIME_S[:8000])
        for hz in (262, 330, 392, 523, 440, 349, 294, 262)
    ]
)


def run(case):
    """A case is samples, or samples and the settings of `noisescope.run`."""
    samples, settings = case if isinstance(case, tuple) else (case, {})
    settings = {"method": "uss", "rate_hz": RATE, "pre_emphasis": 0, **settings}
    return noisescope.run(settings.pop("method"), samples, settings.pop("rate_hz"), **settings)


def warned(case):
    return text(run(case).warnings)


def gated(depth):
    """Two sentences between three pauses of a second, which are turned down to `depth`."""
    talk = np.tile(np.r_[np.zeros(RATE), np.ones(2 * RATE)], 3)[: 7 * RATE]
    speech = np.r_[*(np.r_[np.zeros(RATE), real_speech(2.6)[-2 * RATE :]] for _ in "ab"), SILENCE]
    return (2 * speech + white(7)) * np.maximum(talk, depth)


def pauseless(pause_s):
    """Only the louder half of a voice, 40 dB over the noise, but for a pause from 2 s."""
    frames = real_speech(7)[: 7 * RATE].reshape(-1, 160)
    levels = frames.std(axis=1)
    talk = np.resize(frames[levels > np.quantile(levels, 0.55)], 4 * RATE)
    return talk * ((TIME_S < 2) | (2 + pause_s < TIME_S)) + HISS / 30


# The diagnoses of a fit.
HUMMING = get_sample("hum").recording()
HIGH_HISS = np.fft.irfft(np.fft.rfft(HISS) * (np.fft.rfftfreq(len(HISS)) > 0.25))
said = of("methods/uss/diagnoses.py", warned)
said(
    "has made the noise uneven: it was recorded flat, and now differs by {} dB",
    (NOISY, {"pre_emphasis": 0.97}),
    (VOICE + coloured(4, 6), {"pre_emphasis": 0.97}),
    about(12, 2),
)
said(
    ("The noise is not flat: it differs by {} dB", "Try the whitened fit"),
    VOWELS + HISS + 3 * HIGH_HISS,
    pauseless(0.25) + HISS / 10,
    about(12, 1),
)
said(
    ("The noise changes over time, by {} dB", "Try fitting in blocks"),
    VOWELS + HISS * (1 + 3 * LATE),
    VOWELS + HISS * (1 + 0.4 * LATE),
    about(12, 1.5),
)
said(
    "The quietest sound of each second changes by {} dB",
    VOWELS + HISS * np.where(LATE, 10 ** (1.375 + 0.625 * signal.sawtooth(19 * TIME_S, 0.5)), 1),
    VOWELS + HISS * (1 + 3 * LATE),
    about(17, 3),
)
said(
    "over the quietest stretch, from {} to {} s",
    (pauseless(0.25), {"method": "uss-whitened"}),
    (pauseless(1.2) + HISS / 10, {"method": "uss-whitened"}),
    about(2, 0.05),
    about(2.25, 0.05),
)
said(
    ("under the level of the pauses", "whitening mends it"),
    filtered(NOISY_VOWELS, [3000, 5500], "stop"),
    filtered(NOISY_VOWELS, [4000, 4100], "stop", 2),
)
said(
    "The fit took a few very quiet cells for the noise",
    filtered(NOISY_VOWELS, [3000, 5500], "stop"),
    pauseless(0.25) + HISS / 10,
)
said(
    ("Noise passes for speech, even in the pauses", "For a hum or a whistle"),
    (HUMMING.samples[:], {"rate_hz": HUMMING.sample_rate, "pre_emphasis": 0.97}),
    (HUMMING.samples[:], {"rate_hz": HUMMING.sample_rate, "method": "uss-whitened"}),
)
TELEPHONE = filtered(NOISY_VOWELS, [300, 3400], "band")
said(("The audio is band-limited", "so the fit uses that band alone"), TELEPHONE, NOISY_VOWELS)
said("The empty frequencies pull the noise level down", (TELEPHONE, {"band": "full"}), TELEPHONE)
said(
    "The speech fills the whole band",
    VOWELS + white(4, seed=1) * np.abs(VOWELS) * 200 + filtered(HISS, 3000, "low", 12),
    filtered(NOISY_VOWELS, 3000, "low", 12),
)
said("No speech found", HISS, HISS + VOWELS / 4)
VOWEL = 0.1 * sum(np.sin(2 * np.pi * 120 * k * TIME_S[:1600]) / k**2 for k in range(1, 60))
said("Only {} s is fitted", VOWEL + HISS[:1600] / 100, HISS[:1600], about(0.1, 0.02))
said("No noise found", VOWELS + HISS / 100, VOWELS + HISS / 4)
LIMIT = np.quantile(np.abs(NOISY_VOWELS), 0.95)
said("The audio is clipped: {}", NOISY_VOWELS.clip(-LIMIT, LIMIT), NOISY_VOWELS, about(4, 1.5))
said("About {} s is digital silence", np.r_[SILENCE, NOISY], np.r_[HISS, NOISY], about(1, 0.03))
said(
    ("The fit did not converge", "See whether the other way of fitting"),
    (white(6), {"m_step": "ml"}),
    (NOISY_VOWELS, {"m_step": "ml"}),
)


def cut_short(iterations):
    with mock.patch("noisescope.noise.rayleigh_erlang.em.MAX_ITERATIONS", iterations):
        return warned((NOISY_VOWELS + 4 * VOWELS, {"block_s": 1}))


of("methods/uss/diagnoses.py", cut_short)("in {} of {} parts", 2, 500, 4, 5)


# The review of EM's end.
def reviewed(case):
    magnitudes = case
    if isinstance(case, tuple):
        magnitudes = Mixture(case[0], 1.0, 0.1).draw(case[1], np.random.default_rng([50, 100]))
    return text(fit_magnitudes(magnitudes).warnings)


said = of("noise/rayleigh_erlang/review.py", reviewed)
said("Only {}% of the cells rise", (0.999, 60_000), (0.95, 60_000), about(0.1, 0.03))
said("From its usual first guess", (0.05, 60_000), (0.3, 60_000))
said("There are too few magnitudes", (0.05, 200), (0.05, 2000))
RAYLEIGH = np.random.default_rng(0).rayleigh(1, 60_000)
said(
    ("the noise level ends {} dB lower", "Neither describes the magnitudes well"),
    RAYLEIGH * np.where(np.arange(60_000) < 3000, 1, 30),
    RAYLEIGH,
    about(29.5, 2),
)


# The verdict.
def judged(case, **options):
    verdict = judge(run(case), **options)
    reasons = [check.reason for check in verdict.skipped]
    where = verdict.where.message if verdict.where else ""
    return " ".join([verdict.headline, where, *reasons, text(verdict.warnings)])


def judged_briefly(case):
    return judged(case, brief=True)


def with_reference(noise, **settings):
    return VOICE + noise, {"clean": VOICE, **settings}


said = of("evaluation/verdict.py", judged)
said("It needs a clean reference", NOISY, with_reference(HISS))
said("The clip equals its reference", (NOISY, {"clean": NOISY}), with_reference(HISS))
of("evaluation/verdict.py", lambda brief: judged(NOISY, brief=brief))(
    "A brief verdict", True, False
)
said = of("evaluation/verdict.py", judged_briefly)
said("is probably {} dB off", VOICE + HISS * (1 + 3 * LATE), HISS, about(5, 2))
said("The noise estimate is {} dB off, as expected", with_reference(HISS), NOISY, about(0.5, 0.5))
# With half of the noise left in the reference, the rest is 6 dB under σ.
said(
    "The noise estimate is {} dB off, more than expected",
    (NOISY, {"clean": VOICE + HISS / 2}),
    with_reference(HISS),
    about(6.3, 0.8),
)
said("There is no noise here to fit", VOWELS, NOISY_VOWELS)
said("This fit describes noise only", HISS, NOISY)
said(("Nothing to fit", "The clip is silent"), SILENCE, HISS)
said("Outside them it is probably {} dB", gated(0.01), gated(1), about(1, 1))


def judged_above(lowest_hz):
    """The error is scored up to 425 Hz at this rate."""
    with mock.patch("noisescope.noise.error.LOWEST_HZ", lowest_hz):
        return judged_briefly((NOISY, {"rate": 1000}))


of("evaluation/verdict.py", judged_above)("This band is too narrow", 430, 380)

said = of("evaluation/worst_place.py", judged_briefly)
BURST = filtered(white(4, deviation=0.08, seed=1), [3000, 5000], "band") * THIRD_SECOND
said(
    (
        "It is worst from {} to {} s, between {} and {} kHz: there it is {} dB",
        "low, so noise passes for speech",
    ),
    with_reference(HISS + BURST),
    with_reference(HISS),
    *(about(edge, 0.25) for edge in (2, 3, 3, 5)),
    about(15.5, 2),  # 17.5 dB inside the burst, and less at the edges that averaging blurs
)
said(
    (" dB too", "high, so speech is lost"),
    with_reference(HISS * (1 - 0.75 * THIRD_SECOND), region_end_s=1.9),
    with_reference(HISS),
)
said("No place stands out", with_reference(HISS), with_reference(HISS + BURST))
said("Where speech does not hide the noise", NOISY, with_reference(HISS))

said = of("evaluation/reliability.py", judged_briefly)
RUMBLE = filtered(white(4, seed=2), 160, "low", 6)
said("This does not sound like speech", TUNE + HISS, NOISY)
said("Almost all of this recording", NOISY + RUMBLE * (0.3 / RUMBLE.std()), NOISY + RUMBLE)
said("There is under {} s of sound", NOISY[RATE : RATE + 14_000], NOISY[RATE : RATE + 18_000], 1)
said("The expected error was calibrated", (NOISY, {"frame_ms": 64}), (NOISY, {"frame_ms": 32}))


def doubted(case):
    """The words of the failed checks, which a verdict gives where no diagnosis names a cause."""
    result = run(case)
    return " ".join(each.doubt for each in _checks(result, result.fit, None) if not each.passed)


said = of("evaluation/checks.py", doubted)
said("The curves miss the histogram", VOICE + coloured(4, -9), NOISY)
said("Even in the emptiest frames", NOISY_VOWELS + 3 * HUM, NOISY_VOWELS)
said("The two ways of fitting", VOICE + coloured(4, -4), NOISY)
said(
    ("σ is {} the true noise", "Quiet speech passes for noise"),
    (NOISY, {"clean": VOICE + HISS / 2}),
    with_reference(HISS),
    about(6.3, 0.8),
)
said("The noise's louder cells", with_reference(HISS + BURST), with_reference(HISS + BURST / 10))


def rated(case):
    return " ".join(quality_of_recording(run(case).spectra, dnsmos=False).notes.values())


said = of("evaluation/quality.py", rated)
said("the true SNR may be much higher", VOICE + HISS / 30, NOISY)
said("The clip is silent", SILENCE, NOISY)
said("It was not asked for", NOISY, SILENCE)

# What any method says.
of("framework/result.py", warned)("The clip is silent", SILENCE, HISS / 1000)
of("analysis/spectra.py", warned)(
    "as a call does: {} s of them lie {} under",
    gated(0.01),
    gated(0.8),
    about(3, 0.5),
    about(40, 2),
)
NOTE = 0.2 * np.sin(2 * np.pi * 7000 * TIME_S) * LATE
of("framework/lost_sound.py", warned)(
    "was turned down, between {} and {} s",
    (NOISY_VOWELS + NOTE, {"method": "formula", "gain": "f < 6500"}),
    (NOISY_VOWELS + NOTE, {"method": "formula", "gain": "f < 7500"}),
    about(2, 0.5),
    4,
)
said = of("framework/changes.py", warned)
AS_IT_IS = {"method": "none"}
said(
    ("so everything above {} Hz is left out", "Set rate={} to"),
    (HISS, {**AS_IT_IS, "rate_hz": 48_000}),
    (HISS, {**AS_IT_IS, "rate_hz": 48_000, "rate": 48_000}),
    8000,
    48_000,
)
said("A frame is a whole number", (HISS, {**AS_IT_IS, "rate_hz": 11_025}), (HISS, AS_IT_IS))
of("framework/changes.py", lambda method: text(noisescope.run(method, HISS[:4000], RATE).warnings))(
    "works at its trained model's settings", "vts", "wiener"
)
said = of("noise/selection.py", warned)
SELECTING = {"method": "wiener", "noise": "selection"}
MARKED = {**SELECTING, "noise_start_s": 0.2, "noise_end_s": 0.8}
said(
    "the quietest one, {} to {} s",
    (HISS * np.where(THIRD_SECOND, 0.7, 1), SELECTING),
    (HISS, MARKED),
    about(2.4, 0.4),
    about(2.6, 0.4),
)
said("The marked stretch is a muted pause", (gated(0.01), MARKED), (gated(1), MARKED))


# What reading a file says.
def decoded(case):
    data = case if isinstance(case, bytes) else sound_bytes(case, RATE, subtype="FLOAT")
    return text(read(data)[1].warnings)


def with_tracks(count):
    file = io.BytesIO()
    with av.open(file, "w", format="matroska") as output:
        for track in [output.add_stream("flac", rate=RATE, layout="mono") for _ in range(count)]:
            frame = av.AudioFrame.from_ndarray(HISS[None, :RATE], "flt", "mono")
            frame.sample_rate, frame.pts = RATE, 0
            output.mux([*track.encode(frame), *track.encode(None)])
    return file.getvalue()


said = of("audio/survey.py", decoded)
said("absurdly large ({} in all)", np.r_[HISS, np.nan, np.inf], np.r_[HISS, 0.9, 0.9], 2)
said("They were divided by {}", NOISY * 32_768, NOISY * 8, 32_768)
said("is silent: all its samples", SILENCE + 0.001, HISS / 1e4)
said("Check the microphone", SILENCE, HISS / 1e4)
of("audio/survey.py", lambda case: text(read(sound_bytes(case), channel=0)[1].warnings))(
    "Choose another channel", np.c_[0 * HISS, HISS], np.c_[HISS, 0 * HISS]
)
said("The waveform sits {} off centre", NOISY + 0.1, NOISY + 0.002, about(0.1, 0.002))
said("is clipped: at least {} of it", NOISY_VOWELS.clip(-LIMIT, LIMIT), NOISY_VOWELS, about(3, 2))
said("There is no sound in channel {},", np.c_[HISS, 0 * HISS], np.c_[HISS, HISS / 30], 1)
of("audio/channels.py", decoded)(
    "mirror each other", np.c_[HISS, -HISS], np.c_[HISS, white(4, seed=1)]
)
of("audio/channels.py", warned)(
    "recording's {} channels were", (np.c_[NOISY, NOISY], {"channel": "mean"}), NOISY, 2
)
WAV, AAC = sound_bytes(NOISY), encoded(NOISY, RATE, "adts", "aac")
said = of("audio/formats/stream.py", decoded)
said("is cut off before its end", WAV[:-4000], WAV)
said("does not give its true length", with_size(WAV, b"data", 0), WAV)
said = of("audio/formats/ffmpeg.py", decoded)
said(("The file is damaged", "What follows them comes early"), AAC[:8000] + AAC[16_000:], AAC)
said("The file has {} sound tracks", with_tracks(2), with_tracks(1), 2)
said(
    ("The sample rate or the channels change", "how it starts"),
    AAC + encoded(HISS, 32_000, "adts", "aac"),
    AAC + AAC,
)


def timed(times_s):
    timeline = Timeline(0.0)
    list(timeline.placed(("frame", float(time_s), 0.02) for time_s in times_s))
    return text(timeline.notices())


said = of("audio/formats/timeline.py", timed)
CLOCK_S = 0.02 * np.arange(300)
said("The sound starts {} s into", CLOCK_S + 0.8, CLOCK_S, 0.8)
said("The file lacks {} s of sound", np.delete(CLOCK_S, range(50, 75)), CLOCK_S * 1.002, 0.5)
said("in {} places, the first at", np.delete(CLOCK_S, [50, 150]), np.delete(CLOCK_S, [50]), 2)
said(
    ("clock jumps ahead", "joined with no gap"),
    CLOCK_S + 700 * (CLOCK_S > 3),
    CLOCK_S + 500 * (CLOCK_S > 3),
)


def aligned(pair):
    return text(align_twin(*(Recording(each.astype("f4"), RATE) for each in pair)).warnings)


said = of("audio/twin.py", aligned)
said(
    "To match the noisy recording, the clean one was {}",
    (np.roll(NOISY, 160), VOICE),
    (NOISY, VOICE),
    10,
)
said("changed in level by {} dB", (NOISY, VOICE / 2), (NOISY, VOICE), about(6, 0.2))
said("holds more noise than the recording", (VOICE, NOISY), (NOISY, VOICE))


# What a recogniser says.
@cache
def digits():
    return mix(get_sample("clean-digits").recording(), "pink", 20)


def transcribed(samples):
    recording = digits() if samples is None else Recording(samples, RATE)
    return text(transcribe("tandem", recording).warnings)


def doubted_digits(case):
    """Given the frames where words were heard."""
    samples, starts = case
    samples, rate = (
        (digits().samples[:], digits().sample_rate) if samples is None else (samples, RATE)
    )
    return text(doubts(noisescope.run("tandem", samples, rate).spectra, starts))


said = of("recognition/plausibility.py", transcribed)
said("This audio is silent", SILENCE, None)
said("heard no digits", HISS[:1600], None)
said("it sounds like other speech", VOICE + HISS / 10, None)
of("recognition/plausibility.py", doubted_digits)("like noise alone", (HISS, [50]), (None, [50]))


def whispered(case):
    """Through the route, with a fake network that hears the given words."""
    samples, heard = case
    words = [whisper.Word(word=word, start=0, end=0) for word in heard.split()]
    network = SimpleNamespace(generation_config=SimpleNamespace(no_timestamps_token_id=1))
    fake = {
        "load": lambda _: (None, network),
        "_first_token": lambda *_: [0.0],
        "_language": lambda *_: "en",
        "_decode": lambda *_: [whisper._Phrase(heard, words, 0)],
        "_known": {},
    }
    with (
        mock.patch.multiple(whisper, **fake),
        mock.patch.object(whisper_models, "require"),
        TemporaryDirectory() as folder,
        make_client(Path(folder)) as client,
    ):
        clip = upload(client, samples + HISS, clean=samples)
        answer = client.get(f"/api/clips/{clip}/methods/none/transcript?recogniser=whisper")
    return " ".join(notice["message"] for notice in answer.json()["warnings"])


LOOP, ONCE = (VOICE, "I was there " * 9), (VOICE, "I was there")
of("recognition/whisper.py", whispered)("Whisper repeats itself, as", LOOP, ONCE)
of("server/routes/transcripts.py", whispered)("itself on the clean reference", LOOP, ONCE)
of("server/work/whisper.py", whispered)("Whisper makes up words", (TUNE, "I was there"), ONCE)


# The timeline's list.
def listed(samples):
    return ". ".join(event.message for event in noisescope.timeline(samples, RATE).events)


TALK = talk()
DEEP_HISS = filtered(white(20, deviation=0.005), 1000, "low", 2)
DEEP_HISS *= 0.005 / DEEP_HISS.std() * (np.arange(len(TALK)) >= 10 * RATE)
said = of("methods/timeline/events.py", listed)
said("noise up {} dB", talk(step_db=7), talk(step_db=3), about(7, 1))
said("noise down {} dB", talk(step_db=-7), talk(step_db=-3), about(7, 1))
said("another noise, about as loud", talk(step_db=-20) + DEEP_HISS, TALK + DEEP_HISS * 4)
said("hum at {} Hz", humming(TALK, 60), humming(TALK, 55), 60)


# A manifest's speakers.
def grouped(speakers):
    return text(unnamed_speakers([Item(f"{at}", at, speaker=s) for at, s in enumerate(speakers)]))


said = of("evaluation/groups.py", grouped)
said("No speaker is named for {} of {} files", ["a", None, "b", None, "a"], [None] * 5, 2, 5)
