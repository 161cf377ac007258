"""What noise does to speech, and what the classic noise-robust methods do about it."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

from noisescope.errors import InputError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from noisescope.audio.signal import Samples
    from noisescope.methods.result import Result

__version__ = "1.0.0"
__all__ = ["InputError", "__version__", "load", "run"]

# Both functions import on first use, so that `noisescope --help` does not wait for NumPy.


def load(path: str | os.PathLike[str]) -> tuple[Samples, int]:
    """Decode an audio or video file into mono float32 samples and their rate in Hz."""
    from noisescope.audio.decode import load as decode

    return decode(path)


def run(
    method_id: str,
    samples: ArrayLike,
    sample_rate: int,
    *,
    clean: ArrayLike | None = None,
    **parameters: Any,
) -> Result:
    """Run one method on mono samples. `clean` is their noise-free twin, where there is one."""
    from noisescope.audio.signal import Recording
    from noisescope.methods.registry import get_method

    method = get_method(method_id)
    return method.run(Recording.from_arrays(samples, sample_rate, clean), **parameters)
