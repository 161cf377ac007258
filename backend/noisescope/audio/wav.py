"""Writes float32 WAV as a stream: the header comes first, so the length must be known."""

import struct
from collections.abc import Iterable, Iterator

import numpy as np

from noisescope.audio.signal import Samples

HEADER_BYTES = 56
_IEEE_FLOAT = 3
_UNKNOWN_SIZE = 0xFFFFFFFF


def wav_header(n_frames: int, sample_rate: int, channels: int = 1) -> bytes:
    """Past 4 GB the sizes do not fit, and say "to the end of the file" as ffmpeg's do."""
    frame_bytes = 4 * channels
    data_bytes = n_frames * frame_bytes
    return struct.pack(
        "<4sI4s 4sIHHIIHH 4sII 4sI",
        *(b"RIFF", min(HEADER_BYTES - 8 + data_bytes, _UNKNOWN_SIZE), b"WAVE"),
        *(b"fmt ", 16, _IEEE_FLOAT, channels, sample_rate),
        *(sample_rate * frame_bytes, frame_bytes, 32),
        *(b"fact", 4, min(n_frames, _UNKNOWN_SIZE)),
        *(b"data", min(data_bytes, _UNKNOWN_SIZE)),
    )


def wav_chunks(
    pieces: Iterable[Samples], n_frames: int, sample_rate: int, channels: int = 1
) -> Iterator[bytes]:
    """A whole file, from pieces of shape (n,) or (n, channels) that add up to `n_frames`."""
    yield wav_header(n_frames, sample_rate, channels)
    for piece in pieces:
        yield np.asarray(piece, "<f4").tobytes()


def wav_bytes(samples: Samples, sample_rate: int) -> bytes:
    channels = samples.shape[1] if samples.ndim == 2 else 1
    return b"".join(wav_chunks([samples], len(samples), sample_rate, channels))
