import csv
import io
import json

import pytest

from noisescope.errors import InputError
from noisescope.experiments.files import read_study, to_csv, to_json
from support.results import small_study

STUDY = small_study()
JSON, CSV = to_json(STUDY), to_csv(STUDY)


def resaved(delimiter=",", change=lambda cell: cell, **options):
    text = io.StringIO()
    lines = ([change(cell) for cell in line] for line in csv.reader(io.StringIO(CSV)))
    csv.writer(text, delimiter=delimiter, **options).writerows(lines)
    return text.getvalue()


def test_json_gives_back_the_study():
    assert read_study(JSON.encode()) == STUDY


@pytest.mark.parametrize(
    "content",
    [
        CSV.encode(),
        CSV.encode("utf-8-sig"),
        resaved("\t").encode("utf-16"),
        resaved(quoting=csv.QUOTE_ALL).encode(),
        resaved(";", lambda cell: cell.replace(".", ",")).encode(),
        resaved(change=lambda cell: {"True": "TRUE", "False": "FALSE"}.get(cell, cell)).encode(),
        resaved(";", lambda cell: cell.replace("1200", "1.200")).encode(),
        CSV.replace("known ", "known\N{NO-BREAK SPACE}", 1).encode(),
        f"My run,,\n\n{CSV},,,\n\n".encode(),
    ],
    ids=["plain", "bom", "utf-16", "quoted", "comma", "booleans", "1.200", "nbsp", "title"],
)
def test_csv_gives_back_the_rows_however_a_spreadsheet_saved_it(content):
    assert read_study(content, "mine.csv").rows == STUDY.rows


def test_a_name_that_looks_like_a_formula_stays_text():
    study = small_study(noise="=1+1")
    assert ",'=1+1," in to_csv(study)
    assert read_study(to_csv(study).encode()).rows == study.rows


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (JSON[:400], "damaged or cut off"),
        ("[" * 100_000, "damaged or cut off"),
        ('{"name": "package"}', "no rows of word errors"),
        (json.dumps(json.loads(JSON) | {"format": 2}), "in format 2.*Upgrade"),
        (json.dumps(json.loads(JSON) | {"rows": []}), "no rows of word errors"),
        (JSON.replace('"wer":30.0', '"wer":NaN', 1), "row 3, wer"),
        ("a,b\n1,2\n", "no table of word errors"),
        (CSV.replace("words", "n", 1), "one column called words"),
        (CSV.replace(",30.0,", ",0.3,", 1), "row 3: wer is 0.3, but the counts make it 30"),
        (CSV.replace(",1200,", ",many,", 1), r"row 1, words.*'many'"),
        (CSV.replace(",1200,", ",,", 1), "row 1, words: the value is missing"),
        (CSV.splitlines()[0], "no rows of word errors"),
        (CSV + CSV.splitlines()[1], "two rows for one noise"),
        (CSV[:-14], "Row 16 is cut short"),
        (CSV.replace("Baseline", "Base,l,ine", 1), "Row 1 has more cells"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_file_is_refused_with_the_cause(content, message):
    with pytest.raises(InputError, match=message):
        read_study(content.encode())


def test_a_legacy_code_page_is_not_guessed():
    with pytest.raises(InputError, match="not text in UTF-8"):
        read_study(to_csv(small_study(noise="café")).encode("cp1252"))
