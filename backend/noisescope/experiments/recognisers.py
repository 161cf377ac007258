"""Whether the methods help a modern recogniser, as benchmarks/recognisers.py measured it."""

from functools import cache
from pathlib import Path
from typing import Self

from noisescope.evaluation.means import SIGNIFICANCE, Mean
from noisescope.evaluation.ranking import BASELINE, listed
from noisescope.record import Record

FILE = Path(__file__).parent / "results" / "recognisers.json"
_TITLES = {"facebook/wav2vec2-base-960h": "wav2vec 2.0", "openai/whisper-base": "Whisper"}


class RecogniserRun(Record):
    recogniser: str
    versions: dict[str, str]
    table: list[Mean]

    @property
    def pooled(self) -> dict[str, Mean]:
        """By system, over all the SNRs."""
        return {mean.method: mean for mean in self.table if not mean.condition}


class RecogniserStudy(Record):
    command: str
    n_sentences: int
    n_speakers: int
    n_noises: int
    snrs_db: list[float]
    seed: int
    systems: dict[str, str]
    recognisers: dict[str, RecogniserRun]

    @classmethod
    @cache
    def read(cls) -> Self | None:
        return cls.model_validate_json(FILE.read_bytes()) if FILE.is_file() else None

    @property
    def titled(self) -> dict[str, RecogniserRun]:
        return {_TITLES.get(model, model): run for model, run in self.recognisers.items()}

    @property
    def setting(self) -> str:
        return (
            f"{self.n_sentences} read sentences from {self.n_speakers} speakers, each in one of "
            f"{self.n_noises} noises at {listed([f'{snr:g}' for snr in self.snrs_db])} dB."
        )

    def answers(self) -> list[str]:
        """A paragraph for each recogniser. It names only what the corrected tests bear out."""
        said = []
        for title, run in self.titled.items():
            clear = {
                self.systems[label]: mean.gain.mean
                for label, mean in run.pooled.items()
                if mean.gain and mean.p_value is not None and mean.p_value < SIGNIFICANCE
            }
            better = listed([name for name, change in clear.items() if change < 0])
            worse = listed([name for name, change in clear.items() if change > 0])
            text = f"{title} has {run.pooled[BASELINE].mean:.1f}% word errors on unprocessed sound."
            text += f" Clearly better: {better}." if better else " No method clearly helps."
            text += f" Clearly worse: {worse}." * bool(worse)
            # Or a reader would take the named methods for those that change the most.
            unsure = [
                abs(mean.gain.mean)
                for label, mean in run.pooled.items()
                if mean.gain and self.systems[label] not in clear
            ]
            if clear and max(unsure, default=0) > min(map(abs, clear.values())):
                text += " Some larger changes vary too much between speakers to be sure."
            said.append(text)
        return said
