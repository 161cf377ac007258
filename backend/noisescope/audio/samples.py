"""The clips that come with Noisescope, as sample_data/manifest.json lists them."""

import json
from functools import cache
from typing import Literal

import soundfile

from noisescope.audio.signal import Recording, Samples
from noisescope.errors import InputError
from noisescope.record import Record
from noisescope.resources import sample_dir


class Sample(Record):
    id: str
    title: str
    shows: str  # one line on why it is worth opening
    kind: Literal["noisy", "clean", "noise"]
    file: str
    clean_file: str | None = None
    sample_rate: int
    duration_s: float
    digits: str | None = None  # such as "four nine three"
    text: str | None = None
    speech: str | None = None  # the id of the clean sample that it was mixed from
    snr_db: float | None = None
    credit: str

    def recording(self) -> Recording:
        clean = _read(self.clean_file) if self.clean_file else None
        return Recording(_read(self.file), self.sample_rate, clean)


@cache
def samples() -> tuple[Sample, ...]:
    """The first is the one that the page opens on."""
    entries = json.loads((sample_dir() / "manifest.json").read_text("utf-8"))
    return tuple(Sample.model_validate(entry) for entry in entries)


def get_sample(sample_id: str) -> Sample:
    for sample in samples():
        if sample.id == sample_id:
            return sample
    raise InputError(
        f"There is no sample {sample_id!r}. Choose from: {', '.join(s.id for s in samples())}.",
        code="unknown-sample",
    )


@cache
def _read(name: str) -> Samples:
    audio: Samples = soundfile.read(sample_dir() / name, dtype="float32")[0]
    audio.flags.writeable = False
    return audio
