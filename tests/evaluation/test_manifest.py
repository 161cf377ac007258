import math

import pytest

from noisescope.errors import InputError
from noisescope.evaluation.manifest import read_kaldi, read_manifest

PLAIN = "noisy,clean,text,snr_db\nn/a.wav,c/a.wav,déjà vu,-5\nn/b.wav,c/b.wav,,2.5\n"


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.replace(",", ";").replace("2.5", "2,5").encode("cp1252"),
        PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        PLAIN.encode("utf-16-be"),
        PLAIN.replace("\n", "\r").replace("/", "\\").encode("utf-8-sig"),
        ("sep=,\nMy noisy set, 2026\n\n" + PLAIN.replace("\n", "\n,,,\n")).encode(),
        PLAIN.replace("noisy,clean,text,snr_db", '"Noisy", CLEAN ,Text,SNR (dB),').encode(),
        (PLAIN + PLAIN).replace("-5", "−5.0 dB").encode(),
    ],
)
def test_a_manifest_reads_the_same_however_it_was_saved(content):
    first, second = items = read_manifest(content)
    assert (first.reference, first.text, first.conditions) == (
        "c/a.wav",
        "déjà vu",
        {"snr_db": "-5"},
    )
    assert (second.text, items) == (None, read_manifest(PLAIN.encode()))


def test_a_quote_in_a_tsv_is_text_and_swallows_no_row():
    items = read_manifest(
        b'noisy\ttext\na.wav\t"Well, he said\nb.wav\tso be it"\nc.wav\t"No" twice'
    )
    assert [item.text for item in items] == ['"Well, he said', 'so be it"', '"No" twice']


def test_a_faulty_row_names_its_line_and_costs_no_other():
    items = read_manifest(b"noisy,text\na.wav,well, then\n,alone\nb.wav,yes\nb.wav,no\n")
    faults = [item.error and item.error.message[:6] for item in items]
    assert faults == ["Line 2", "Line 3", None, "Line 5"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"file,text\na,b", "no column called noisy"),
        (b"noisy\n", "no rows"),
        (b"noisy,Noisy\na,b", "two"),
    ],
)
def test_what_is_no_manifest_is_refused_with_its_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        read_manifest(content)


def test_kaldis_files_give_utterances_and_a_pipe_gives_its_remedy():
    first, last, piped, lost = read_kaldi(
        {
            "wav.scp": b"r1 my talks/a.wav\nr2 sox b.flac -t wav - |\n",
            "segments": b"u1 r1 0.5 1.5\nu2 r1 2 -1\nu3 r2 0 1\nu4 r9 0 1\n",
            "text": b"u1 ONE  TWO\n",
            "utt2spk": b"u1 ann\n",
        }
    )
    assert (first.recording, first.span_s, first.speaker) == ("my talks/a.wav", (0.5, 1.5), "ann")
    assert (first.text.split(), last.span_s) == (["ONE", "TWO"], (2, math.inf))
    assert piped.error.code == "kaldi-pipe" and "not in wav.scp" in lost.error.message


def test_a_stray_nul_or_colour_code_costs_no_text_and_empty_segments_are_refused():
    for text in (b"a hello\0\n", b"\x1b[32ma hello\x1b[0m\n"):
        assert read_kaldi({"wav.scp": b"a a.wav", "text": text})[0].text == "hello"
    with pytest.raises(InputError, match="segments file is empty"):
        read_kaldi({"wav.scp": b"a a.wav", "segments": b"\n"})


def test_one_value_in_several_spellings_is_one_condition_or_speaker():
    rows = ["a,CAFÉ,Zoe\u0308", "b,café,Zoë", "c,cafe\u0301,Zoë", "d,ｃａｆé,Zoë", "e,cafe,zoë"]
    items = read_manifest("\n".join(["noisy,noise,speaker", *rows]).encode())
    assert [item.conditions["noise"] for item in items] == ["café"] * 4 + ["cafe"]
    assert [item.speaker for item in items] == ["Zoë"] * 5


@pytest.mark.parametrize("blank", ["NA", "#N/A", "<NA>", "nan"])
def test_a_programs_word_for_an_empty_cell_is_no_speaker_text_or_path(blank):
    rows = f"noisy,clean,text,speaker,accent\na,{blank},{blank},{blank},NA\nb,c,Na,Nan,UK"
    empty, full = read_manifest(rows.encode())
    assert (empty.reference, empty.sentence, empty.text, empty.speaker) == (None,) * 4
    assert (empty.conditions, full.text, full.speaker) == ({"accent": "NA"}, "Na", "Nan")
