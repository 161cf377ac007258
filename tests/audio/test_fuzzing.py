"""Damaged headers give audio or a refusal, and nothing else."""

import io
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from noisescope.audio.decode import Limits, read
from noisescope.audio.formats.endings import ac3_frame_bytes, is_cut_off, is_partial_mpeg_frame
from noisescope.audio.formats.headers import find_layout
from noisescope.errors import InputError
from support.files import chunk, encoded, noisy_speech, sound_bytes

SHORT = noisy_speech(0.1)
PARSED_HERE = [
    sound_bytes(SHORT) + chunk(b"LIST", b"INFO"),
    sound_bytes(SHORT, subtype="FLOAT", endian="BIG"),
    sound_bytes(SHORT, subtype="IMA_ADPCM"),
    encoded(SHORT, 16000, "w64", "pcm_s16le", piped=True),
    b"ID3\3\0\0\0\0\0\4tags" + sound_bytes(SHORT),
    *(
        sound_bytes(SHORT, container=name)
        for name in ("WAVEX", "RF64", "W64", "AIFF", "AU", "NIST", "CAF")
    ),
]
COMPRESSED = [
    encoded(SHORT, 16000, *kind)
    for kind in (
        ("mp3", "libmp3lame"),
        ("ogg", "libopus"),
        ("webm", "libopus"),
        ("flac", "flac"),
        ("ipod", "aac"),
        ("adts", "aac"),
    )
]
NASTY = [bytes(4), b"\xff" * 4, b"\x7f\xff\xff\xff", b"\xff\xff\xff\x7f", b"data", b"fmt ", b"\1"]


@st.composite
def damaged(draw, originals, reach):
    data = bytearray(draw(st.sampled_from(originals)))
    edit = st.tuples(
        st.integers(0, reach), st.sampled_from(NASTY) | st.binary(min_size=1, max_size=4)
    )
    for offset, patch in draw(st.lists(edit, max_size=4)):
        data[offset : offset + len(patch)] = patch
    return bytes(data[: draw(st.none() | st.integers(0, len(data)))])


@settings(max_examples=400)
@given(damaged(PARSED_HERE, 110))
def test_a_layout_always_lies_inside_its_file(data):
    layout = find_layout(io.BytesIO(data), len(data))
    assert layout is None or 0 <= layout.start <= layout.stop <= len(data)


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
@settings(max_examples=300)
@given(data=damaged(PARSED_HERE, 110) | damaged(COMPRESSED, 1500))
def test_a_damaged_file_is_read_or_refused(tmp_path, data):
    (tmp_path / "clip").write_bytes(data)
    with suppress(InputError):
        samples, decoded = read(tmp_path / "clip", limits=Limits(max_duration_s=20))
        assert len(samples) == decoded.n_samples > 0
        assert np.isfinite(samples).all()


@given(st.binary(max_size=300), st.sampled_from([8000, 44100]))
def test_whatever_follows_a_sync_word_is_whole_if_it_is_long_enough(rest, rate):
    is_partial_mpeg_frame(b"\xff" + rest, rate)
    assert not is_partial_mpeg_frame(b"\xff" + rest + bytes(7000), rate)
    assert 0 <= ac3_frame_bytes(b"\x0b\x77" + rest, rate) < 16_000
    page, cluster = b"OggS\0", b"\x1a\x45\xdf\xa3\x1f\x43\xb6\x75\xff\xe7"
    for start in (page, cluster):
        is_cut_off(io.BytesIO(start + rest), len(start + rest))
    whole = page + rest + bytes(65_000)
    assert not is_cut_off(io.BytesIO(whole), len(whole))
