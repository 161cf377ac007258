"""Runs the `noisescope` command in this process, as its entry point would."""

import io
import sys
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from unittest.mock import patch

from noisescope.cli.main import main


@dataclass(frozen=True)
class Finished:
    status: int
    out: str
    err: str


def noisescope(*arguments):
    out, err, status = io.StringIO(), io.StringIO(), 0
    argv = ["noisescope", *map(str, arguments)]
    with patch.object(sys, "argv", argv), redirect_stdout(out), redirect_stderr(err):
        try:
            main()
        except SystemExit as stop:
            status = stop.code
    return Finished(status, out.getvalue(), err.getvalue())
