"""The bytes of HTK parameter files and Kaldi archives. Features are (n_frames, n_features)."""

import struct

from noisescope.analysis.plane import Cells

# Not the MFCC kind, which promises HTK's own scaling, with c0 last.
_HTK_USER = 9
_HTK_WITH_DELTAS_AND_ACCELERATIONS = 0o400 | 0o1000
_HTK_TICKS_PER_S = 10_000_000


def htk_bytes(features: Cells, hop_s: float, *, has_deltas: bool) -> bytes:
    """A 12-byte header and big-endian floats (the HTK Book, "HTK Format Parameter Files")."""
    n_frames, n_features = features.shape
    kind = _HTK_USER | (_HTK_WITH_DELTAS_AND_ACCELERATIONS if has_deltas else 0)
    header = struct.pack(">iihh", n_frames, round(hop_s * _HTK_TICKS_PER_S), 4 * n_features, kind)
    return header + features.astype(">f4").tobytes()


def kaldi_matrix_bytes(features: Cells) -> bytes:
    """A binary float matrix, as it follows its key and a space in an archive."""
    n_frames, n_features = features.shape
    header = b"\0BFM " + struct.pack("<bibi", 4, n_frames, 4, n_features)
    return header + features.astype("<f4").tobytes()
