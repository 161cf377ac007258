"""Follows the manual's pages as a reader would, and holds what the commands print to the page.

A `text` or `latex` block after an `sh` block is what it prints. "…" stands for what is left out.
"""

import re
import runpy
import shutil
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import pytest
from typer.main import get_command

from noisescope.cli.main import create_app
from support.commands import noisescope
from support.manual import DOCS, ROOT, blocks, code_in, commands_in

COMMANDS = get_command(create_app()).commands
# The pages of one walk share a folder.
WALKS = {path.stem: [f"guides/{path.name}"] for path in sorted((DOCS / "guides").glob("*.md"))} | {
    "others": ["cli.md", "writing-lessons.md", "timeline.md"]
}
WALKS["paper-table"].append("test-sets.md")
CORPUS = "noizeus/clean"  # its recipe has a test of its own, which needs the public corpora
NUMBER = r"\d+(?:\.\d+)?"


def run(program, *arguments):
    if program == "make":  # it starts a server, as other tests do
        return ""
    if program == "python":
        sys.argv = list(arguments)
        runpy.run_path(arguments[0], run_name="__main__")
        return ""
    assert program == "noisescope"
    if any(option.name == "jobs" for option in COMMANDS[arguments[0]].params):
        arguments += ("--jobs", "1")
    if "--plugin" in arguments:  # a process loads its plug-ins once
        command = [sys.executable, "-X", "utf8", "-m", program, *arguments]
        done = subprocess.run(command, capture_output=True, encoding="utf-8")
        status, printed = done.returncode, done.stderr + done.stdout
    else:
        done = noisescope(*arguments)
        status, printed = done.status, done.err + done.out
    assert status == 0, printed
    for flag, output in pairwise(arguments):
        assert flag not in ("-o", "--plot") or Path(output).exists()
    return printed


def agrees(shown, printed):
    """Lines may be wrapped anew, and another processor may move a decimal's last digit by one."""
    parts = (re.split(f"({NUMBER})", "".join(f"{w} " for w in p.split())) for p in shown.split("…"))
    pattern, numbers = [], []
    for part in parts:
        pattern.append(f"({NUMBER})".join(map(re.escape, part[::2])))
        numbers += part[1::2]
    found = re.fullmatch(".*?".join(pattern), "".join(f"{word} " for word in printed.split()))
    return bool(found) and all(map(is_near, numbers, found.groups()))


def is_near(shown, printed):
    decimals = len(shown.partition(".")[2])
    return abs(float(shown) - float(printed)) <= (1.01 * 10**-decimals if decimals else 0)


@pytest.mark.parametrize(
    ("shown", "holds"),
    [
        ("[1/2]\na.wav ok 3.5 dB\nat 50 Hz", True),
        ("…\na.wav   ok\n  3.4 dB\n…", True),
        ("…\na.wav ok 3.3 dB\n…", False),
        ("…\nat 51 Hz", False),
        ("…\na.wav bad 3.5 dB\n…", False),
        ("a.wav ok 3.5 dB\nat 50 Hz", False),
    ],
)
def test_only_what_was_printed_agrees(shown, holds):
    assert agrees(shown, "[1/2]\na.wav  ok  3.5 dB\nat 50 Hz\n") == holds


@pytest.mark.parametrize("walk", WALKS)
def test_a_page_can_be_followed(walk, tmp_path, monkeypatch):
    if walk == "paper-table":
        pytest.importorskip("noisereduce")
    for folder in ("sample_data", "examples"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [])
    monkeypatch.setenv("NOISESCOPE_DATA_DIR", str(tmp_path / "data"))
    n_outputs = 0
    for page in WALKS[walk]:
        for language, text in blocks(page):
            if language == "sh" and CORPUS not in text:
                printed = "".join(run(*command) for command in commands_in(text))
            elif language in ("text", "latex"):
                assert agrees(text, printed), f"{page} should show:\n{printed}"
                n_outputs += 1
            elif language == "python" and walk == "add-a-method":
                Path("gate.py").write_text(text, "utf-8")
            elif language == "python":
                exec(text, {})
    assert n_outputs or walk == "others"


def test_three_commands_go_from_a_corpus_to_a_latex_table(shared_data, tmp_path, monkeypatch):
    pytest.importorskip("noisereduce")
    for name in (f"{CORPUS}/sp01.wav", f"{CORPUS}/sp07.wav", "noise/car.wav", "noise/train.wav"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(shared_data / name, tmp_path / name)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [])
    [recipe] = [text for text in code_in("guides/paper-table.md", "sh") if CORPUS in text]
    recipe = recipe.replace("noise/*.wav", "noise/car.wav noise/train.wav")  # as a shell would

    mixed, _, table = (run(*command) for command in commands_in(recipe))

    assert "Wrote 16 of 16" in mixed
    assert r"System & car & train & All \\" in table
    rows = [line.split(" & ") for line in table.splitlines() if r"\tiny" in line]
    assert [row[0] for row in rows] == ["none", "log-mmse", "noisereduce"] * 2
    # The mixtures average 7.5 dB while the speech is active, and a little less with its pauses.
    assert 5 < float(re.search(NUMBER, rows[0][-1])[0]) < 7.5


@pytest.mark.parametrize("page", ["deployment.md", "experiments.md", "training.md"])
def test_commands_that_take_too_long_to_run_are_at_least_understood(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    listed = [command for text in code_in(page, "sh") for command in commands_in(text)]
    ours = [command[1:] for command in listed if command[0] == "noisescope"]
    assert ours
    for name, *arguments in ours:
        COMMANDS[name].make_context(name, arguments)
