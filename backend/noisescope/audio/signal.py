"""Mono audio that is read by slice, so that it may live in memory, on disk or nowhere yet."""

from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from noisescope.errors import InputError

Samples = NDArray[np.float32]

MIN_RATE_HZ = 1_000
MAX_RATE_HZ = 384_000
# Above any integer format's range, and low enough that float32 powers cannot overflow.
MAX_AMPLITUDE = 1e10


class Signal(Protocol):
    """A one-dimensional float32 array is a Signal."""

    def __len__(self) -> int: ...

    def __getitem__(self, span: slice, /) -> Samples: ...


@dataclass(frozen=True, eq=False)
class Recording:
    samples: Signal
    sample_rate: int
    clean: Signal | None = None  # the speech alone: same rate, length and level

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.sample_rate

    @classmethod
    def from_arrays(
        cls, samples: ArrayLike, sample_rate: int, clean: ArrayLike | None = None
    ) -> Self:
        """Check and copy a caller's arrays, which results go on reading lazily."""
        if not isinstance(sample_rate, int | float | np.number):
            raise InputError(
                f"sample_rate must be a number, got {type(sample_rate).__name__}. "
                "The samples come first, then their rate."
            )
        if not (MIN_RATE_HZ <= sample_rate <= MAX_RATE_HZ and sample_rate == int(sample_rate)):
            raise InputError(
                f"sample_rate must be a whole number from {MIN_RATE_HZ} to {MAX_RATE_HZ} Hz, "
                f"got {sample_rate}."
            )
        noisy = _checked("samples", samples)
        reference = None if clean is None else _checked("clean", clean)
        if reference is not None and len(reference) != len(noisy):
            raise InputError(
                f"clean has {len(reference)} samples and the recording {len(noisy)}. "
                "Align them and cut both to one length."
            )
        return cls(noisy, int(sample_rate), reference)


@dataclass(frozen=True, eq=False)
class Difference:
    """One signal minus another of the same length."""

    whole: Signal
    part: Signal

    def __len__(self) -> int:
        return len(self.whole)

    def __getitem__(self, span: slice, /) -> Samples:
        return self.whole[span] - self.part[span]


def _checked(name: str, values: ArrayLike) -> Samples:
    array = np.asarray(values)
    if array.dtype.kind not in "fiu":
        raise InputError(f"{name} must hold real numbers, got {array.dtype}.")
    if array.ndim == 2 and 1 in array.shape:
        array = array.reshape(-1)
    if array.ndim != 1:
        raise InputError(
            f"{name} must be one channel, got shape {array.shape}. Pick a channel, or average them."
        )
    if array.size:
        low, high = float(array.min()), float(array.max())
        if not (np.isfinite(low) and np.isfinite(high)):
            raise InputError(
                f"{name} holds NaN or infinite values. Replace them, as numpy.nan_to_num does."
            )
        if max(-low, high) > MAX_AMPLITUDE:
            raise InputError(f"{name} reaches {max(-low, high):.3g}. Scale it to about ±1.")
    return np.array(array, dtype=np.float32)
