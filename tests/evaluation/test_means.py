"""The table's statistics, against SciPy and by simulation, and its formats."""

import csv
import io
import re

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.distance import pdist

from noisescope.evaluation.comparison import Scored
from noisescope.evaluation.items import Item
from noisescope.evaluation.means import holm, table_of_means
from noisescope.evaluation.metrics import WER, get_metric
from noisescope.evaluation.ranking import Sample
from noisescope.evaluation.systems import pair_outputs, parse_method, parse_sweep
from noisescope.reports.means import MeansTable, cautions_of
from noisescope.reports.printing.charts import ink

SDR = get_metric("si_sdr_db")
NAMES = ("none", "a", "b")


def files_of(scores, names=NAMES, key=SDR.key):
    return [
        {name: Scored(scores={key: value}) for name, value in zip(names, row, strict=True)}
        for row in scores
    ]


def items_of(count, **columns):
    return [
        Item(str(at), str(at), **{name: values[at] for name, values in columns.items()})
        for at in range(count)
    ]


@pytest.mark.parametrize("unit", ["speaker", "sentence", "file"])
def test_tests_and_intervals_are_scipys_on_the_means_of_what_repeats(unit):
    scores = np.random.default_rng(0).normal([0, 0.5, 0.1], 1, (24, 3))
    labels = {} if unit == "file" else {unit: [str(at // 4) for at in range(24)]}
    none, *others = table_of_means(items_of(24, **labels), files_of(scores), NAMES, [SDR])
    units = scores if unit == "file" else scores.reshape(6, 4, 3).mean(axis=1)
    tests = [stats.ttest_rel(units[:, at], units[:, 0]) for at in (1, 2)]
    assert (none.p_value, none.n, none.unit, none.n_units) == (None, 24, unit, len(units))
    for own, test in zip(others, tests, strict=True):
        assert own.p_uncorrected == pytest.approx(test.pvalue)
        assert (own.gain.low, own.gain.high) == pytest.approx(test.confidence_interval())
    smaller = min(others, key=lambda each: each.p_uncorrected)
    assert smaller.p_value == pytest.approx(2 * smaller.p_uncorrected)


def test_one_system_gets_students_interval():
    scores = np.random.default_rng(1).normal(size=(9, 1))
    [own] = table_of_means(items_of(9), files_of(scores, ["a"]), ["a"], [SDR])
    assert (own.low, own.high) == pytest.approx(
        stats.ttest_1samp(scores[:, 0], 0).confidence_interval()
    )


def test_holms_correction_steps_down_and_never_falls():
    corrected = holm(np.array([0.04, 0.01, 0.03, 0.005, 0.6]))
    assert corrected == pytest.approx([0.09, 0.04, 0.09, 0.025, 0.6])


def test_intervals_hold_95_percent_where_speakers_differ_and_files_would_not():
    random, sizes = np.random.default_rng(2), [2, 3, 4, 6, 8, 10, 12, 15]
    speaker = np.repeat(np.arange(8), sizes)
    items, held = items_of(60, speaker=[*map(str, speaker)]), []
    for _ in range(400):
        noise = random.normal(size=(8, 3))[speaker] + random.normal(0, 0.7, (60, 3))
        # Each file's own level is no part of the interval, so here it sums to nothing.
        scores = noise - noise.mean(axis=1, keepdims=True) + [0, 1, 2]
        table = [dict(zip(NAMES, row, strict=True)) for row in scores]
        weights = random.integers(3, 20, 60)
        own, naive = (
            next(
                s
                for s in Sample.of(table, NAMES, SDR, known, (), weights).standings()
                if s.method == "a"
            )
            for known in (items, ())
        )
        held.append([each.gain.low < 1 < each.gain.high for each in (own, naive)])
    by_speaker, by_file = np.mean(held, axis=0)
    assert 0.92 < by_speaker < 0.98 and by_file < 0.7


def test_equal_systems_get_a_star_in_one_table_of_twenty_at_most():
    random, sentence = np.random.default_rng(3), np.repeat(np.arange(8), 4)
    conditions = [{"snr_db": str(at % 4)} for at in range(32)]
    items, starred = items_of(32, sentence=[*map(str, sentence)], conditions=conditions), []
    for _ in range(200):
        scores = random.normal(size=(8, 3))[sentence] + random.normal(size=(32, 3))
        means = table_of_means(items, files_of(scores), NAMES, [SDR], ["snr_db"])
        tested = [(each.p_value, each.p_uncorrected) for each in means if each.method != "none"]
        starred.append(np.min(tested, axis=0) < 0.05)
    corrected, uncorrected = np.mean(starred, axis=0)
    assert corrected < 0.08 and uncorrected > 0.2


def test_word_errors_are_pooled_over_words_and_a_missing_output_loses_them_all():
    def heard(n_words, wrong):
        counts = {"substitutions": wrong, "deletions": 0, "insertions": 0, "n_words": n_words}
        return Scored(scores={"wer": 100 * wrong / n_words, **counts})

    files = [{"none": heard(1, 1), "x": heard(1, 0)}, {"none": heard(9, 0), "x": Scored()}]
    none, own = table_of_means(items_of(2), files, ["none", "x"], [WER], outside=["x"])
    assert (none.mean, none.substitutions, none.n_words) == (pytest.approx(10), 1, 10)
    assert (own.mean, own.deletions, own.failures) == (pytest.approx(90), 9, 1)


def test_even_the_worst_system_cannot_gain_by_leaving_a_file_out():
    names, whole = ("none", "x"), [[5, 1], [5, 3], [5, 2]]
    means = [
        table_of_means(items_of(3), files_of(scores, names), names, [SDR], outside=["x"])[1].mean
        for scores in (whole, [*whole[:2], [5, None]])
    ]
    assert means == pytest.approx([2, 5 / 3])


def test_each_format_keeps_a_name_as_text_and_marks_the_best():
    names = ("none", r"=my_net | 50% & <b> \α")
    conditions = [{"snr_db": value} for value in ("10", "-5", "5") for _ in range(2)]
    files = files_of([[at, at + 2 + at % 2 / 10] for at in range(6)], names)
    means = table_of_means(items_of(6, conditions=conditions), files, names, [SDR], ["snr_db"])
    table = MeansTable(means, {name: name for name in names}, [SDR], ["snr_db"])
    assert [each.title for each in table.table().columns[2:]] == ["−5 dB", "5 dB", "10 dB", "All"]
    latex = table.written("latex")
    escaped = r"=my\_net \textbar{} 50\% \& \textless{}b\textgreater{} \textbackslash{}$\alpha$"
    [row] = [line for line in latex.splitlines() if line.startswith(escaped)]
    assert row.count(r"\textbf") == latex.count(r"\textbf") == 4 and latex.isascii()
    assert r"| =my_net \| 50% \& \<b\> \\α | **4.5**" in table.written("markdown")
    lines = list(csv.DictReader(io.StringIO(table.written("csv"))))
    assert [lines[1][key] for key in ("snr_db", "method", "n")] == ["-5", f"'{names[1]}", "2"]
    assert float(lines[-1]["mean"]) == pytest.approx(4.55) and lines[-1]["snr_db"] == ""


def latex_of(n_noises, n_snrs, names=NAMES):
    places = [(noise, snr) for noise in range(n_noises) for snr in range(n_snrs)] * 2
    conditions = [{"noise": f"n{noise}", "snr_db": str(snr)} for noise, snr in places]
    files = files_of(np.random.default_rng(0).normal(size=(len(places), len(names))), names)
    by = ["noise", "snr_db"]
    means = table_of_means(items_of(len(places), conditions=conditions), files, names, [SDR], by)
    return MeansTable(means, {name: name for name in names}, [SDR], by).written("latex")


@pytest.mark.parametrize(
    ("n_noises", "n_snrs", "floats"),
    [(2, 2, ["table"]), (2, 5, ["table*"]), (2, 10, ["table*"] * 2), (12, 2, ["table"] * 2)],
)
def test_latex_that_a_page_cannot_hold_goes_on_in_another_table(n_noises, n_snrs, floats):
    latex = latex_of(n_noises, n_snrs)
    assert re.findall(r"begin\{(table\*?)\}", latex) == floats
    assert latex.count(r"\tiny") == (n_noises + 1) * (n_snrs + 1) * len(NAMES)
    assert latex.count(r"\label{tab:si-sdr-db-noise-snr-db}") == 1
    assert latex.count("differs from ``none''") == 1


def test_the_manuals_table_of_five_snrs_and_four_systems_stays_in_one_piece():
    names, snrs = ("none", "log-mmse", "two-way", "noisereduce"), [-5, 0, 5, 10, 15] * 2
    items = items_of(10, conditions=[{"snr_db": str(snr)} for snr in snrs])
    scores = np.random.default_rng(0).normal([0.5, 0.6, 0.7, 0.6], 0.01, (10, 4))
    stoi = [get_metric("stoi")]
    means = table_of_means(items, files_of(scores, names, "stoi"), names, stoi, ["snr_db"])
    latex = MeansTable(means, {name: name for name in names}, stoi, ["snr_db"]).written("latex")
    assert latex.count(r"\toprule") == 1


def test_a_lone_row_has_no_best_to_explain():
    assert "best" in latex_of(1, 1) and "best" not in latex_of(1, 1, NAMES[:1])


def test_mixtures_of_one_recording_are_one_sentence_however_their_texts_were_typed():
    items = items_of(6, sentence="aabbcc", text=["Yes", "yes.", "No", None, "No", "No"])
    [mean] = table_of_means(items, files_of([[at] for at in range(6)], ["none"]), ["none"], [SDR])
    assert (mean.unit, mean.n_units) == ("sentence", 2)


def lone_mean(items):
    files = files_of([[at] for at in range(len(items))], ["none"])
    [mean] = table_of_means(items, files, ["none"], [SDR])
    return mean.unit, mean.n_units


def test_a_speaker_who_is_named_once_has_all_the_mixtures_of_that_sentence():
    items = items_of(6, sentence="aabbcc", speaker=["ann", None, "ann", None, None, "bob"])
    assert (lone_mean(items), cautions_of(items, 0)) == (("speaker", 2), [])
    columns = {e.condition.get("speaker"): e.n for e in table_by(["speaker"], items).means}
    assert columns == {"ann": 4, "bob": 2, None: 6}


def test_files_with_no_speaker_are_not_each_another_speaker():
    items = items_of(6, speaker=["ann", "bob", None, None, None, None])
    assert lone_mean(items) == ("speaker", 3)
    left_out, unnamed = cautions_of(items, 2)
    assert "2 unusable" in left_out and "4 of 6 files" in unnamed


def test_files_that_a_manifest_leaves_out_go_with_their_references_sentence():
    items = items_of(6, reference="xxyyzz", sentence=["a", None, None, None, None, None])
    assert lone_mean(items) == ("sentence", 3)


def table_by(by, items, names=NAMES):
    files = files_of(np.random.default_rng(0).normal(size=(len(items), len(names))), names)
    means = table_of_means(items, files, names, [SDR], by)
    return MeansTable(means, {name: name for name in names}, [SDR], by)


CROSSED = items_of(
    12,
    speaker="aaaabbbbcccc",
    conditions=[{"noise": n, "snr_db": snr} for n in ("car", "bus") for snr in ("-5", "5")] * 3,
)


def test_a_caption_names_the_one_unit_of_its_intervals():
    assert table_by(["noise", "snr_db"], CROSSED).table().notes[1].endswith(", over speakers.")
    assert "speakers, or over files in" in table_by(["speaker"], CROSSED).table().notes[1]


def test_the_plots_show_every_row_and_condition_and_a_row_keeps_its_colour():
    sweep = parse_sweep("subtraction:alpha=1,2")
    names = ("none", "mine", *(each.label for each in sweep.systems))
    table = table_by(["noise", "snr_db"], CROSSED, names)
    swept, by_noise, by_snr = table.charts([sweep])
    assert (by_noise.x.labels, by_snr.x.labels) == (["bus", "car"], ["−5", "5"])
    own, theirs = ({e.name: e for e in chart.series if e.name} for chart in (swept, by_snr))
    assert list(own) == ["subtraction", "none", "mine"] and list(theirs) == list(names)
    [mine] = [each.mean for each in table.means if each.method == "mine" and not each.condition]
    assert own["mine"].y == pytest.approx([mine, mine], rel=1e-4)
    assert own["mine"].colour == theirs["mine"].colour
    assert own["subtraction"].colour not in {each.colour for each in theirs.values()}
    assert all(each.x == [-5, 5] for each in theirs.values())
    assert len({each.x[0] for each in by_noise.series}) == len(names)


def test_no_two_rows_of_a_plot_look_alike():
    [chart] = table_by(["snr_db"], CROSSED, ["none", *"abcdefgh"]).charts()
    inks = [list(bytes.fromhex(ink(each)[1:])) for each in chart.series if each.name]
    assert len(inks) == 9 and pdist(inks).min() > 40


def test_a_plot_says_whose_points_hold_a_stand_in_for_a_missing_score():
    files = files_of([[1, 2, 3]] * 11 + [[1, None, 3]])
    means = table_of_means(CROSSED, files, NAMES, [SDR], ["snr_db"])
    [chart] = MeansTable(means, {name: name for name in NAMES}, [SDR], ["snr_db"]).charts()
    assert [e.name for e in chart.series if e.name] == ["none", "a (failed on 1 file)", "b"]


def test_an_interval_of_word_errors_stops_at_none():
    files = [{"none": Scored(scores={"wer": rate, "n_words": 10})} for rate in (0, 40)]
    [mean] = table_of_means(items_of(2), files, ["none"], [WER])
    assert (mean.low, mean.mean) == (0, 20) and mean.high > 100


def test_outputs_pair_by_folder_and_by_name_and_a_missing_one_borrows_no_other():
    recordings = ["/n/car/a.wav", "/n/bus/a.wav", "/n/b_snr5.wav", "/n/b_snr-5.wav", "/n/c.wav"]
    outputs = ["/o/bus/A.flac", "/o/b_snr-5_enhanced.wav", "/o/c.wav", "/o/c.mp3"]
    found = pair_outputs(recordings, outputs)
    assert [each if isinstance(each, int) else None for each in found] == [None, 0, None, 1, None]
    assert "Several" in found[-1].message


def test_settings_and_sweeps_are_read_as_in_experiment():
    assert parse_method("wiener:smoothing=0.9").values == {"smoothing": 0.9}
    sweep = parse_sweep("subtraction:alpha=1,2,beta=0.1")
    assert [each.values for each in sweep.systems] == [{"alpha": a, "beta": 0.1} for a in (1, 2)]
