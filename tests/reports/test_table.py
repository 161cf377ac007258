import csv
import io

import numpy as np
import pytest

from noisescope.cli.compare_output import rows_as_csv
from noisescope.evaluation.comparison import Scored, compare_methods
from noisescope.evaluation.items import Item
from noisescope.evaluation.metrics import METRICS, Scores, get_metric
from noisescope.evaluation.quality import Dnsmos, Quality
from noisescope.record import Notice
from noisescope.reports.standings import standings_table, trend
from noisescope.reports.table import ResultTable, TableCell, TableColumn, TableRow, number

TABLE = ResultTable(
    columns=[
        TableColumn(key="file", title="File"),
        TableColumn(key="db", title="dB", numeric=True),
    ],
    rows=[
        TableRow(
            key="a",
            cells=[
                TableCell(text="=<b>"),
                TableCell(text="−1.3", value=-1.26, best=True, detail="+2"),
            ],
        ),
        TableRow(key="b", cells=[TableCell(text="語")], message="Unreadable."),
    ],
    notes=["A <note>."],
)


def test_each_form_of_a_table_holds_its_cells_and_names_stay_text():
    assert TABLE.as_text().splitlines() == [
        "File           dB",
        "-----------------",
        "=<b>  ★ -1.3 (+2)",
        "語    Unreadable.",
    ]
    assert list(csv.reader(io.StringIO(TABLE.as_csv()))) == [
        ["file", "db", "error"],
        ["'=<b>", "-1.26", ""],
        ["語", "", "Unreadable."],
    ]
    html = TABLE.as_html()
    assert all(
        text in html for text in ("=&lt;b&gt;", "−1.3", "★", "Unreadable.", "A &lt;note&gt;.")
    )


def test_a_number_has_a_true_minus_and_no_negative_zero():
    assert [number(value, 1) for value in (-1.26, -0.04, None, np.nan)] == ["−1.3", "0.0", "–", "–"]


def test_every_score_that_is_taken_is_in_the_one_list():
    ratings = Dnsmos(speech=2, background=3, overall=4)
    scored = Scored.of(Scores(snr_db=1), Quality(snr_db=5, dnsmos=ratings))
    assert set(scored.scores) == {metric.key for metric in METRICS if metric.needs != "text"}
    assert [scored.scores[key] for key in ("snr_db", "estimated_snr_db", "dnsmos_speech")] == [
        1,
        5,
        2,
    ]


def ranked(key, *files):
    return compare_methods(files, list(files[0]), get_metric(key), has_references=True)


def test_a_ranking_by_the_estimated_snr_says_whom_it_favours():
    def by(key):
        scores = [{"two-way": 9 + at / 100, "wiener": 3} for at in range(3)]
        return ranked(key, *({m: Scored(scores={key: v}) for m, v in s.items()} for s in scores))

    assert "favours that method" in standings_table(by("estimated_snr_db")).notes[0]
    assert "made from its own output" in by("estimated_snr_db").conclusion
    assert " is best " in by("snr_db").conclusion
    assert by("snr_db").notes == []


def test_a_ranking_repeats_what_its_scores_say_of_themselves_once():
    plain = Scored(scores={"stoi": 0.5, "pesq": 2})
    noted = plain.noting(["stoi"], Notice.of("excerpts", "From excerpts."))
    files = [dict.fromkeys(("none", "wiener"), each) for each in (noted, plain, noted)]
    assert ranked("stoi", *files).notes == ["STOI, on 2 of 3 files: From excerpts."]
    assert ranked("pesq", *files).notes == []
    one = ranked("stoi", {"none": plain, "wiener": noted})
    assert (one.notes, one.note_codes) == (["STOI of Wiener filter: From excerpts."], ["excerpts"])


def test_a_note_on_one_file_names_it_in_the_ranking_and_in_its_row_of_the_csv():
    plain = Scored(scores={"stoi": 0.5, "pesq": 2})
    noted = plain.noting(["stoi", "pesq"], Notice.of("excerpts", "From excerpts."))
    files, items = [{"none": plain}, {"none": noted}], [Item("a.wav", ""), Item("b.wav", "")]
    ranking = compare_methods(files, ["none"], get_metric("stoi"), True, items)
    assert ranking.notes == ["STOI, on 1 of 2 files (b.wav): From excerpts."]
    rows = [{"file": "", "method": "none", **each.model_dump()} for each in (plain, noted)]
    written = csv.DictReader(io.StringIO(rows_as_csv(rows)))
    assert [row["score_notes"] for row in written] == ["", "From excerpts."]


def test_a_ranking_by_pesq_says_when_it_mixes_two_scales():
    def codes(key, *rates):
        files = [{"none": Scored(scores={key: 2}, sample_rate=rate)} for rate in rates]
        return ranked(key, *files).note_codes

    assert codes("pesq", 8000, 16_000) == ["two-scales"]
    assert codes("pesq", 48_000, 16_000) == codes("stoi", 8000, 16_000) == []


def test_a_trend_joins_the_means_of_equal_shares_and_needs_enough_files():
    x = np.array([7.0, 0, 3, 4, 1, 6, 2, 5])
    assert trend(x, 2 * x) == ([1.5, 5.5], [3, 11])
    assert trend(x[3:], x[3:]) == ([], [])
    assert trend(5 + x / 100, x) == ([], [])


@pytest.mark.parametrize("snrs", [(-7, 3), (-5, 0, 5, 10, 15)])
def test_a_trend_has_no_point_between_the_snrs_of_a_test_set(snrs):
    x = np.add.outer(snrs, np.linspace(-0.9, 0.9, 8)).ravel()
    assert trend(x, -x)[0] == pytest.approx(snrs)
