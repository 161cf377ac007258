import io
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
import soundfile

from noisescope import progress
from noisescope.audio.decode import Limits, decode, read
from noisescope.errors import InputError, LimitExceeded
from support.files import encoded, noisy_speech, sound_bytes

SPEECH = noisy_speech()
WAV = sound_bytes(SPEECH)


@pytest.mark.parametrize(
    ("data", "code", "cause"),
    [
        (b"", "empty-file", "empty"),
        (WAV[:44], "no-samples", "no samples"),
        (WAV[:30], "damaged", "cut off"),
        (sound_bytes(SPEECH[:16]), "too-short", "1 ms"),
        (b"Notes from the lecture.\n" * 200, "not-audio", "text"),
        ("Notes from the lecture.\n".encode("utf-16") * 200, "not-audio", "text"),
        (np.random.default_rng(0).bytes(100_000), "not-audio", "not audio"),
        (b"%PDF-1.7" + bytes(100), "not-audio", "PDF"),
        (encoded(None, 0, "mp4", None, video=True), "no-sound", "no sound"),
        (encoded(SPEECH, 16000, "ipod", "aac")[:5000], "damaged", "cut off"),
        (sound_bytes(SPEECH, 500), "unsupported-rate", "1000 to 384000 Hz"),
        (sound_bytes(SPEECH, 768_000), "unsupported-rate", "1000 to 384000 Hz"),
        (sound_bytes(np.zeros((800, 33))), "too-many-channels", "33 channels"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_its_cause(read_bytes, data, code, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read_bytes(data, "clip.wav")
    assert refusal.value.code == code


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    with pytest.raises(InputError, match="No such file"):
        read(tmp_path / "absent.wav")
    with pytest.raises(InputError, match="folder"):
        read(tmp_path)


PLAYLISTS = {
    "list.m3u8": "#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\nother.mp3\n#EXT-X-ENDLIST\n",
    "list.ffconcat": "ffconcat version 1.0\nfile other.mp3\n",
}


@pytest.mark.parametrize("name", PLAYLISTS)
def test_a_playlist_is_never_followed(read_bytes, tmp_path, monkeypatch, name):
    (tmp_path / "other.mp3").write_bytes(encoded(SPEECH, 16000, "mp3", "libmp3lame"))
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match="playlist"):
        read_bytes(PLAYLISTS[name].encode(), name)
    # The first look only words the message. FFmpeg itself must refuse too.
    monkeypatch.setattr("noisescope.audio.formats.detect._refuse_other_kinds", lambda head: None)
    with pytest.raises(InputError):
        read_bytes(PLAYLISTS[name].encode(), name)


@pytest.mark.parametrize("container", ["WAV", "FLAC"])
@pytest.mark.parametrize(
    "limits",
    [
        Limits(max_duration_s=1.9),
        Limits(max_bytes=999),
        Limits(max_channels=1),
        Limits(max_samples=63_999),
    ],
)
def test_each_limit_holds(read_bytes, container, limits):
    data = sound_bytes(np.c_[SPEECH, SPEECH], container=container)
    with pytest.raises(LimitExceeded, match="limit"):
        read_bytes(data, limits=limits)
    exact = Limits(2.0, len(data), 2, 64_000)
    assert read_bytes(data, limits=exact)[1].n_samples == 32_000


@pytest.fixture(scope="module")
def hours_of_silence(tmp_path_factory):
    """Two hours and a minute in about 200 kB, under a header that gives no length."""
    path = tmp_path_factory.mktemp("expanding") / "small.flac"
    with soundfile.SoundFile(path, "w", 8000, 1) as file:
        for _ in range(121):
            file.write(np.zeros(480_000, np.int16))
    data = bytearray(path.read_bytes())
    data[21:26] = (data[21] >> 4 << 36).to_bytes(5)
    path.write_bytes(data)
    return path


def test_a_small_file_that_expands_is_refused_before_it_is_decoded(hours_of_silence):
    sink = io.BytesIO()
    with pytest.raises(LimitExceeded, match="2 hours"):
        decode(hours_of_silence, sink)
    assert not sink.getvalue()


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory with a Linux resource limit")
def test_the_refusal_holds_under_a_memory_cap(hours_of_silence):
    program = """
import av, resource, sys, noisescope, noisescope.audio.decode
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**27, used + 2**27))
try:
    noisescope.load(sys.argv[1])
except noisescope.InputError as error:
    print(error.code)
"""
    run = subprocess.run([sys.executable, "-c", program, hours_of_silence], capture_output=True)
    assert run.stdout.strip() == b"too-long", run.stderr


@pytest.mark.parametrize("container", ["WAV", "FLAC"])
def test_memory_does_not_grow_with_length(tmp_path, container):
    (tmp_path / "long").write_bytes(sound_bytes(np.tile(SPEECH, 300), container=container))
    with (tmp_path / "out").open("wb") as sink:
        tracemalloc.start()
        decoded = decode(tmp_path / "long", sink)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert (tmp_path / "out").stat().st_size == 4 * decoded.n_samples == 38_400_000
    assert peak < 20e6


def test_decoding_can_be_cancelled(read_bytes):
    class Impatient:
        def advance(self, *_):
            pass

        def is_cancelled(self):
            return True

    with progress.watching(Impatient()), pytest.raises(progress.Cancelled):
        read_bytes(WAV)
