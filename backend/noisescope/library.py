"""The functions that `import noisescope` offers, on plain arrays.

Samples may have any real dtype, and keep their scale. Several channels, first or last, need
`channel`: an index from 0, or "mean". Bad input raises `InputError`. Where the answer has no
`warnings` of its own, whatever was repaired or left out goes to Python's `warnings`.
"""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from noisescope.analysis import stft as transforms
from noisescope.analysis.framing import Framing, Window
from noisescope.analysis.spectra import Spectra
from noisescope.audio import mixing
from noisescope.audio import samples as bundled
from noisescope.audio.arrays import Channel, as_mono
from noisescope.audio.decode import read
from noisescope.audio.filters import ChannelFilter
from noisescope.audio.formats.sources import Source
from noisescope.audio.generators import GENERATORS
from noisescope.audio.signal import Recording, Samples, checked_sample_rate
from noisescope.errors import InputError
from noisescope.evaluation import verdict
from noisescope.evaluation.metrics import Scores
from noisescope.evaluation.quality import Quality, quality_of_recording, quality_of_result
from noisescope.evaluation.scoring import score_result, score_unprocessed
from noisescope.framework.method import Method
from noisescope.framework.parameters import Parameters, parse
from noisescope.framework.plugins.loading import methods_in
from noisescope.framework.result import Result
from noisescope.labels.files import noise_marks_in
from noisescope.labels.sheet import NoiseMarks
from noisescope.methods import registry
from noisescope.methods import timeline as timelines
from noisescope.methods.uss.parameters import UssParameters
from noisescope.noise.rayleigh_erlang.fit import Fit, Point, fit_magnitudes, restarted, start_from
from noisescope.noise.rayleigh_erlang.mixture import Mixture
from noisescope.recognition import transcript, whisper
from noisescope.record import Notice

MethodLike = str | Callable[..., Any]


def load(path: Source, channel: int | None = None) -> tuple[Samples, int]:
    """Decode an audio or video file.

    Parameters
    ----------
    path : str, os.PathLike or binary file object
        The format is found from the content, not from the name.
    channel : int, optional
        The one channel to take, from 0. By default, the mean of all.

    Returns
    -------
    samples : ndarray of float32, (n_samples,)
        Full scale is ±1.
    sample_rate : int
        The file's own, in Hz.

    Examples
    --------
    >>> samples, sample_rate = noisescope.load("sample_data/train.flac")
    >>> samples.ndim, sample_rate
    (1, 16000)
    """
    samples, decoded = read(path, channel=channel)
    _warn(decoded.notices, f"{path}: " if isinstance(path, str | os.PathLike) else "")
    return samples, decoded.sample_rate


def list_methods() -> list[Method]:
    """Every method, plug-ins among them, in the order of the page's menu.

    Returns
    -------
    list of Method
        Each has an `id`, a `name`, a `summary`, its `paper`, and its `parameters` as a pydantic
        model.

    Examples
    --------
    >>> methods = {method.id: method for method in noisescope.list_methods()}
    >>> methods["subtraction"].parameters.model_fields["beta"].default
    0.1
    """
    return list(registry.METHODS.values())


def run(
    method_id: MethodLike,
    samples: ArrayLike,
    sample_rate: int,
    *,
    clean: ArrayLike | None = None,
    channel: Channel = None,
    **parameters: Any,
) -> Result:
    """Run one method. Its layers and its sound are computed when they are read.

    Parameters
    ----------
    method_id : str or function
        An id from `list_methods`, or a function under `gain_method` or `sample_method`.
    samples : array_like, (n_samples,)
    sample_rate : int
        In Hz. The analysis is at this rate up to 16000, unless the parameter `rate` is given.
    clean : array_like, (n_samples,), optional
        The speech without its noise, aligned. It adds the layers `clean` and `oracle-mask`.
    channel : int or "mean", optional
    **parameters
        The method's own, and those of the analysis: `rate`, `frame_ms`, `hop_ms`, `window` and
        `pre_emphasis`.

    Returns
    -------
    Result
        With `layers`, each (n_frames, n_bins); `audio()` at its `sample_rate`; `fit`; `warnings`;
        and `figure()`.

    Examples
    --------
    >>> samples, sample_rate = noisescope.load("sample_data/white.flac")
    >>> result = noisescope.run("subtraction", samples, sample_rate, alpha=2)
    >>> result.layers["output"].shape[1], len(result.audio()) == len(samples)
    (257, True)
    """
    recording = Recording.from_arrays(samples, sample_rate, clean, channel=channel)
    return _method(method_id).run(recording, **parameters)


@overload
def mix(
    speech: ArrayLike,
    noise: ArrayLike | str,
    sample_rate: int,
    snr_db: float,
    *,
    noise_rate: int | None = None,
    seed: int = 0,
    channel: Channel = None,
    channel_filter: ChannelFilter = "none",
    return_clean: Literal[False] = False,
) -> Samples: ...
@overload
def mix(
    speech: ArrayLike,
    noise: ArrayLike | str,
    sample_rate: int,
    snr_db: float,
    *,
    noise_rate: int | None = None,
    seed: int = 0,
    channel: Channel = None,
    channel_filter: ChannelFilter = "none",
    return_clean: Literal[True],
) -> tuple[Samples, Samples]: ...
def mix(
    speech: ArrayLike,
    noise: ArrayLike | str,
    sample_rate: int,
    snr_db: float,
    *,
    noise_rate: int | None = None,
    seed: int = 0,
    channel: Channel = None,
    channel_filter: ChannelFilter = "none",
    return_clean: bool = False,
) -> Samples | tuple[Samples, Samples]:
    """Add noise to speech. The speech keeps its level, so it is the mix's clean reference.

    Parameters
    ----------
    speech : array_like, (n_samples,)
    noise : array_like or str
        Samples of any length, which loop with a crossfade if they are short. Or a generator:
        "white", "pink", "brown", "car", "hum", "siren", "step" or "swell". Or a bundled
        recording: "noise-babble", "noise-crowd", "noise-train" or "noise-pump".
    sample_rate : int
        In Hz.
    snr_db : float
        Measured over active speech: the 20 ms frames within 25 dB of their own mean power.
    noise_rate : int, optional
        The noise's sample rate, if it differs.
    seed : int
        It draws a generated noise, or the place where a recorded one starts.
    channel : int or "mean", optional
    channel_filter : "none", "telephone" or "sloping"
        It acts on the speech and the noise alike, and the SNR holds after it.
    return_clean : bool
        Give the clean reference too, which after a filter is the filtered speech.

    Returns
    -------
    ndarray of float32, (n_samples,)
        A loud mix may pass ±1. With `return_clean`, a pair: the mix and its reference.

    Examples
    --------
    >>> speech, sample_rate = noisescope.load("sample_data/clean-sentence.flac")
    >>> noisy = noisescope.mix(speech, "pink", sample_rate, snr_db=5)
    >>> round(noisescope.score(speech, noisy, sample_rate).snr_db, 1)
    5.0
    """
    clean = Recording.from_arrays(speech, sample_rate, channel=channel)
    source: Recording | str
    if isinstance(noise, str):
        recorded = {sample.id: sample for sample in bundled.samples() if sample.kind == "noise"}
        if noise not in (known := [*GENERATORS, *recorded]):
            message = f"There is no noise called {noise!r}. Give samples, or: {', '.join(known)}."
            raise InputError(message, "unknown-noise")
        source = recorded[noise].recording() if noise in recorded else noise
    else:
        of_noise = channel if np.squeeze(noise).ndim > 1 else None
        source = Recording.from_arrays(noise, noise_rate or sample_rate, channel=of_noise)
    mixed = mixing.mix(clean, source, snr_db, seed, channel_filter)
    _warn(mixed.notices)
    if return_clean and mixed.clean is not None:
        return mixed.samples[:], mixed.clean[:]
    return mixed.samples[:]


def score(
    clean: ArrayLike,
    estimate: ArrayLike | Result,
    sample_rate: int | None = None,
    *,
    channel: Channel = None,
) -> Scores:
    """Score sound against its clean reference, at their rate up to 16000 Hz.

    Parameters
    ----------
    clean : array_like, (n_samples,)
    estimate : array_like, (n_samples,), or Result
        Samples that are aligned with `clean`. Or a method's result on `clean` with noise added,
        whose mask and noise estimate are then scored too.
    sample_rate : int
        In Hz. A result knows its own.
    channel : int or "mean", optional

    Returns
    -------
    Scores
        `snr_db`, `overall_snr_db`, `segmental_snr_db`, `si_sdr_db`, `stoi`, `estoi` and `pesq`.
        One that cannot be taken is None, and `notes` says why.

    Examples
    --------
    >>> speech, sample_rate = noisescope.load("sample_data/clean-sentence.flac")
    >>> noisy = noisescope.mix(speech, "white", sample_rate, snr_db=5)
    >>> result = noisescope.run("log-mmse", noisy, sample_rate)
    >>> noisescope.score(speech, result).snr_db > 8
    True
    """
    if isinstance(estimate, Result):
        return score_result(_with_twin(estimate, clean, sample_rate, channel))
    if sample_rate is None:
        raise InputError("Scoring needs the sample rate: score(clean, estimate, sample_rate).")
    recording = Recording.from_arrays(estimate, sample_rate, clean, channel=channel)
    result = registry.get_method("none").run(recording)
    _warn(notice for notice in result.changes if notice.code != "rounded")
    return score_unprocessed(result.spectra)


def quality(
    samples: ArrayLike | Result,
    sample_rate: int | None = None,
    *,
    dnsmos: bool = True,
    channel: Channel = None,
) -> Quality:
    """Estimate how good speech sounds, where there is no clean reference to score it against.

    Parameters
    ----------
    samples : array_like, (n_samples,), or Result
        A recording, or a method's result.
    sample_rate : int
        In Hz. A result knows its own.
    dnsmos : bool
        False leaves out DNSMOS, which takes most of the time.
    channel : int or "mean", optional

    Returns
    -------
    Quality
        `snr_db`, which estimates `overall_snr_db`; `dnsmos`, with `speech`, `background` and
        `overall` from 1 to 5; and `notes`.

    Examples
    --------
    >>> speech, sample_rate = noisescope.load("sample_data/clean-sentence.flac")
    >>> noisy = noisescope.mix(speech, "pink", sample_rate, snr_db=10)
    >>> true_db = noisescope.score(speech, noisy, sample_rate).overall_snr_db
    >>> abs(noisescope.quality(noisy, sample_rate, dnsmos=False).snr_db - true_db) < 1.5
    True
    """
    if isinstance(samples, Result):
        return quality_of_result(samples, dnsmos=dnsmos)
    if sample_rate is None:
        raise InputError("An estimate needs samples and their rate, or the result of `run`.")
    result = run("none", samples, sample_rate, channel=channel)
    _warn(notice for notice in result.changes if notice.code != "rounded")
    return quality_of_recording(result.spectra, dnsmos=dnsmos)


def noise_marks(path: str | os.PathLike[str]) -> NoiseMarks:
    """Read the stretches that a label file marks as noise, for a method's `noise`.

    Parameters
    ----------
    path : str or os.PathLike
        Audacity's labels or a TextGrid, with labels that read "noise" or a tier of that name.

    Returns
    -------
    NoiseMarks
        Its `spans` are in seconds. Their mean spectrum is the method's noise profile.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "white.txt")
    ...     _ = path.write_text("0.0 0.3 noise")
    ...     marks = noisescope.noise_marks(path)
    >>> result = noisescope.run("wiener", *noisescope.load("sample_data/white.flac"), noise=marks)
    >>> marks.spans, result.parameters.noise
    (((0.0, 0.3),), 'marks')
    """
    return noise_marks_in([Path(path)])


def timeline(
    samples: ArrayLike, sample_rate: int, *, channel: Channel = None
) -> timelines.Timeline:
    """Find where a recording's noise changes, and its clipping, dropouts and mains hum.

    Parameters
    ----------
    samples : array_like, (n_samples,)
    sample_rate : int
        In Hz.
    channel : int or "mean", optional

    Returns
    -------
    Timeline
        `stretches`, each with its `start`, `end`, `snr_db`, `noise_dbfs` and `speech_share`; and
        `events`, each with its `kind`, `start`, `end`, `frequency_hz` and `message`.

    Examples
    --------
    >>> samples, sample_rate = noisescope.load("sample_data/white.flac")
    >>> samples[sample_rate : sample_rate + 1600] = 0
    >>> [event.message for event in noisescope.timeline(samples, sample_rate).events]
    ['dropout at 0:01.0']
    """
    mono = as_mono(samples, "samples", channel)
    _warn(notice for notice in mono.notices if notice.code != "rounded")
    return timelines.timeline(Recording(mono.samples, sample_rate, full_scale=mono.full_scale))


def fit(
    values: ArrayLike,
    sample_rate: int | None = None,
    *,
    method: str = "uss",
    channel: Channel = None,
    start: Point | Mapping[str, float] | Sequence[float] | None = None,
    **parameters: Any,
) -> Fit:
    """Fit Lathoud's Rayleigh–Erlang mixture by EM, to a recording or to bare magnitudes.

    Parameters
    ----------
    values : array_like
        With `sample_rate`, samples, (n_samples,). Without, linear magnitudes or a complex
        spectrum, of any shape. Exact zeros are left out.
    sample_rate : int, optional
        In Hz.
    method : str
        For samples: "uss", or one of its variants.
    channel : int or "mean", optional
    start : mapping, sequence or fit, optional
        Where EM begins: `p_silence`, `sigma` and `lambda`, by name or in that order, or a step of
        a fit's `trace`. The fit is then wherever EM ends, and is not corrected. For a recording,
        its `ks` is then taken on the fit's `samples`, and not on all the cells.
    **parameters
        `m_step`: "moment" or "ml". For samples, any of the method's.

    Returns
    -------
    Fit
        With `p_silence`, `sigma`, `lambda_`, `converged`, `ks`, EM's `trace`, and `figure()`.

    Examples
    --------
    >>> magnitudes = np.random.default_rng(0).rayleigh(2.0, 30_000)
    >>> round(noisescope.fit(magnitudes).sigma, 1)
    2.0
    >>> noisescope.fit(*noisescope.load("sample_data/white.flac"), pre_emphasis=0).converged
    True
    """
    first = None if start is None else start_from(start)
    if sample_rate is None:
        found = _fit_of_magnitudes(values, parameters, first)
        _warn(notice for notice in found.warnings if notice.level == "warning")
        return found
    verdict.require_fit(_method(method))
    result = run(method, values, sample_rate, channel=channel, **parameters)
    if not isinstance(result.fit, Fit):
        causes = " ".join(notice.message for notice in result.diagnoses)
        raise InputError(f"There is nothing to fit. {causes}", code="no-fit")
    if first:
        _warn([*result.changes, *result.spectra.notices])
        return restarted(result.fit, first)
    _warn([*(n for n in result.diagnoses if n.level == "warning"), *result.changes])
    _warn(result.spectra.notices)
    return result.fit


def judge(
    samples: ArrayLike | Result,
    sample_rate: int | None = None,
    *,
    method: str = "uss",
    clean: ArrayLike | None = None,
    channel: Channel = None,
    **parameters: Any,
) -> verdict.Verdict:
    """Say how far a Rayleigh–Erlang fit's noise estimate can be trusted.

    Parameters
    ----------
    samples : array_like, (n_samples,), or Result
        A recording, or the result of "uss" or one of its variants.
    sample_rate, method, clean, channel, **parameters
        For a recording, as in `run`.

    Returns
    -------
    Verdict
        With its `tone` ("good", "warn" or "bad"), `headline`, `checks` and `warnings`.
        `expected_error_db` needs no reference; `true_error_db` is None without one.

    Examples
    --------
    >>> samples, sample_rate = noisescope.load("sample_data/white.flac")
    >>> noisescope.judge(samples, sample_rate, pre_emphasis=0).tone
    'good'
    """
    if isinstance(samples, Result):
        if parameters:
            raise InputError("A result has its parameters already. Give them to `run`.")
        known = samples if clean is None else _with_twin(samples, clean, sample_rate, channel)
        return verdict.judge(known)
    if sample_rate is None:
        raise InputError("A verdict needs samples and their rate, or the result of `run`.")
    result = run(method, samples, sample_rate, clean=clean, channel=channel, **parameters)
    _warn(result.changes)
    return verdict.judge(result)


def transcribe(
    samples: ArrayLike,
    sample_rate: int,
    method: MethodLike = "tandem",
    *,
    training: transcript.Training = "multi",
    recogniser: Literal["digits", "whisper"] = "digits",
    model: str | None = None,
    language: str | None = None,
    clean: ArrayLike | None = None,
    channel: Channel = None,
    **parameters: Any,
) -> transcript.Transcript:
    """Recognise the English digits zero to nine, or with Whisper any words, through a method.

    Parameters
    ----------
    samples, sample_rate, method, clean, channel, **parameters
        As in `run`. For digits the analysis is the recogniser's own, at 8000 Hz.
    training : "multi" or "clean"
        Whether the models have heard noise.
    recogniser : "digits" or "whisper"
        Whisper needs the `whisper` extra, and hears the method's sound: use "none" for the
        recording as it is.
    model, language : str, optional
        For Whisper: a folder or a name on Hugging Face, which is downloaded if you name it; and a
        code such as "de", without which it is detected.

    Returns
    -------
    Transcript
        With its `text`, its `words` with their times in seconds, and `warnings`.

    Examples
    --------
    >>> noisescope.transcribe(*noisescope.load("sample_data/clean-digits.flac")).text
    'four nine three seven two'
    """
    recording = Recording.from_arrays(samples, sample_rate, clean, channel=channel)
    chosen = _method(method)
    _warn(recording.notices)
    if recogniser == "whisper":
        result = chosen.run(recording, **parameters)
        sound = result.audio() / np.float32(recording.full_scale)
        heard = whisper.hear(sound, result.sample_rate, model, language, download=bool(model))
        return transcript.Transcript(**dict(heard), method=chosen.id, training=training)
    if recogniser != "digits" or model or language:
        raise InputError(
            "recogniser must be 'digits' or 'whisper', and only 'whisper' takes model and language."
        )
    return transcript.transcribe(chosen.id, recording, training, **parameters)


def stft(
    samples: ArrayLike,
    sample_rate: int,
    *,
    frame_ms: float = 25.0,
    hop_ms: float = 10.0,
    window: Window = "hamming",
    channel: Channel = None,
) -> NDArray[np.complex128]:
    """The short-time Fourier transform: unscaled, at the samples' own rate, with no pre-emphasis.

    Frame t is centred on sample t × hop, and the signal's ends are mirrored. Each frame is padded
    to the next power of two, n_fft, so bin k lies at k × sample_rate / n_fft Hz.

    Parameters
    ----------
    samples : array_like, (n_samples,)
    sample_rate : int
        In Hz.
    frame_ms, hop_ms : float
        Each is rounded to whole samples.
    window : "hamming", "hann", "blackman-harris" or "rectangular"
    channel : int or "mean", optional

    Returns
    -------
    ndarray of complex128, (n_frames, n_fft / 2 + 1)

    Examples
    --------
    >>> tone = np.sin(2 * np.pi * 1000 * np.arange(8000) / 8000)
    >>> spectrum = noisescope.stft(tone, 8000)
    >>> spectrum.shape, int(np.abs(spectrum[50]).argmax()) * 8000 / 256
    ((101, 129), 1000.0)
    """
    recording = Recording.from_arrays(samples, sample_rate, channel=channel)
    spectra = Spectra(recording, _framing(sample_rate, frame_ms, hop_ms, window))
    _warn(recording.notices)
    return transforms.precise_stft(spectra.signal[:], spectra.framing)


def istft(
    spectrum: ArrayLike,
    sample_rate: int,
    length: int | None = None,
    *,
    frame_ms: float = 25.0,
    hop_ms: float = 10.0,
    window: Window = "hamming",
) -> Samples:
    """Invert `stft` by weighted overlap-add. An unchanged spectrum gives its samples back.

    A changed one needs frames that overlap by half or more. If it comes out with spikes, a warning
    says so.

    Parameters
    ----------
    spectrum : array_like of complex, (n_frames, n_bins)
    sample_rate, frame_ms, hop_ms, window
        As they were given to `stft`.
    length : int, optional
        The number of samples. By default, up to the last frame's centre.

    Returns
    -------
    ndarray of float32, (length,)

    Examples
    --------
    >>> samples = np.random.default_rng(0).normal(size=1234)
    >>> back = noisescope.istft(noisescope.stft(samples, 8000), 8000, len(samples))
    >>> np.allclose(back, samples, atol=1e-6)
    True
    """
    framing, cells = _framing(sample_rate, frame_ms, hop_ms, window), np.asarray(spectrum)
    if cells.ndim != 2 or cells.shape[1] != framing.n_bins or not len(cells):
        raise InputError(
            f"At these settings a spectrum is (n_frames, {framing.n_bins}), got {cells.shape}. "
            "Give the settings that `stft` had, and put the frames first."
        )
    if cells.dtype.kind != "c" or not np.isfinite(cells).all():
        raise InputError("The spectrum must be complex and finite: magnitudes have no phase.")
    covered = (len(cells) - 1) * framing.hop + framing.frame - framing.frame // 2
    if length is None:
        length = (len(cells) - 1) * framing.hop
    if not (isinstance(length, int | np.integer) and 0 <= length <= covered):
        raise InputError(f"length must be a whole number up to {covered}, got {length!r}.")
    samples = transforms.istft(cells, framing, length)
    if spike_db := transforms.spike_db(samples, framing, len(cells)):
        message = (
            f"The sound has spikes {spike_db:.0f} dB high where only a window's faint end covers "
            f"it. For a changed spectrum, use a hop_ms of {frame_ms / 2:g} or less, and the "
            "default length."
        )
        _warn([Notice.of("little-overlap", message)])
    return samples


def _method(method: MethodLike) -> Method:
    if not callable(method):
        if not isinstance(method, str):
            raise InputError(f"A method is named by its id, such as 'uss', got {type(method)}.")
        return registry.get_method(method)
    [own] = methods_in(method)
    registry.add(own, replace=True)  # a notebook's cell may be run again
    return own


def _framing(sample_rate: int, frame_ms: float, hop_ms: float, window: Window) -> Framing:
    values = {"frame_ms": frame_ms, "hop_ms": hop_ms, "window": window, "pre_emphasis": 0}
    rate = checked_sample_rate(sample_rate)
    return replace(parse(Parameters, values).framing(rate), rate=rate)


def _with_twin(result: Result, clean: ArrayLike, rate: int | None, channel: Channel) -> Result:
    """The same run, on the recording together with its clean reference."""
    noisy = result.spectra.recording
    if rate not in (None, noisy.sample_rate):
        raise InputError(
            f"The reference must be at the recording's {noisy.sample_rate} Hz, not {rate}."
        )
    twin = Recording.from_arrays(clean, noisy.sample_rate, channel=channel)
    _warn(twin.notices)
    spectra = Spectra(replace(noisy, clean=twin.samples), result.spectra.framing)
    return registry.get_method(result.method).apply(spectra, result.parameters)


def _fit_of_magnitudes(values: ArrayLike, parameters: dict[str, Any], start: Mixture | None) -> Fit:
    if unknown := parameters.keys() - {"m_step"}:
        raise InputError(f"{min(unknown)} applies to samples. Give their rate: fit(samples, rate).")
    m_step, magnitudes = parse(UssParameters, parameters).m_step, np.ma.compressed(values)
    if magnitudes.dtype.kind not in "fiuc":
        raise InputError(f"Magnitudes must be numbers, got {magnitudes.dtype}.")
    if magnitudes.dtype.kind == "c":
        magnitudes = np.abs(magnitudes)
    if (magnitudes < 0).any():
        raise InputError(
            "Magnitudes are never negative. If these are samples, give their rate: "
            "fit(samples, sample_rate). If they are in dB, convert them to |X|."
        )
    return fit_magnitudes(magnitudes, m_step, start=start)


def _warn(notices: Iterable[Notice], prefix: str = "") -> None:
    for notice in notices:
        warnings.warn(prefix + notice.message, stacklevel=3)
