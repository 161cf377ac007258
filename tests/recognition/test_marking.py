import pytest

from noisescope.errors import InputError
from noisescope.recognition.marking import count_errors, mark, parse_digits


def test_reads_numerals_and_words():
    assert parse_digits("49-Three, oh.") == ("four", "nine", "three", "zero")
    assert parse_digits(" ") == ()


@pytest.mark.parametrize("text", ["4 ten", "<b>", "٤"])
def test_refuses_what_is_no_digit(text):
    with pytest.raises(InputError, match="is not a digit"):
        parse_digits(text)


def test_marks_each_kind_of_error_in_order():
    marking = mark(parse_digits("1234567"), parse_digits("1345960"))
    errors = [tuple(dict(each).values()) for each in marking.marks if each.kind != "correct"]
    assert errors == [
        ("deletion", "two", None, None),
        ("insertion", None, "nine", 4),
        ("substitution", "seven", "zero", 6),
    ]
    assert (marking.substitutions, marking.deletions, marking.insertions) == (1, 1, 1)


def test_either_side_may_be_empty():
    assert count_errors(["one", "two"], []) == (0, 2, 0)
    assert count_errors([], ["one"]) == (0, 0, 1)
    assert mark([], []).marks == []
