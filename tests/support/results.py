"""A small results file with round figures."""

from noisescope.experiments.study import Row, Study

_WERS = {
    "Baseline": {None: 1, 10: 10, 0: 30, "mean": 20},
    "Subtraction": {None: 2, 10: 5, 0: 25, "mean": 15},
}


def small_study(noise="street"):
    """Two systems under both trainings. Multi-condition training halves the errors."""
    rows = [
        Row(
            system=system,
            method="none",
            training=training,
            test_set="known speakers",
            noise=None if place is None else noise,
            pooled=place is not None,
            snr_db=None if place == "mean" else place,
            words=1200,
            substitutions=round(12 * wer * share),
            deletions=0,
            insertions=0,
            wer=wer * share,
            low=wer * share - 0.5,
            high=wer * share + 1.25,
        )
        for training, share in (("clean", 1), ("multi", 0.5))
        for system, figures in _WERS.items()
        for place, wer in figures.items()
    ]
    return Study(id="mine", title="My run", average_snrs_db=[0, 10], rows=rows)
