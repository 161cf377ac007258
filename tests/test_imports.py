"""Imports point one way, and only the server knows the web framework."""

import ast
import subprocess
import sys
from pathlib import Path

import noisescope

PACKAGE = Path(noisescope.__file__).parent
# Each may import those after it. models/ and the top-level modules are open to all.
ORDER = [
    "cli",
    "server",
    "reports",
    "teaching",
    "experiments",
    "training",
    "recognition",
    "methods",
    "noise",
    "analysis",
    "audio",
    "models",
]


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


IMPORTS = [
    (path.relative_to(PACKAGE), name)
    for path in PACKAGE.glob("*/**/*.py")
    for name in imported_by(path)
]


def test_every_subpackage_has_its_place():
    assert {path.parts[0] for path, _ in IMPORTS} == set(ORDER)


def test_imports_point_one_way():
    upward = [
        f"{path} imports {'.'.join(name)}"
        for path, name in IMPORTS
        if name[0] == "noisescope" and name[1:2] and name[1] in ORDER[: ORDER.index(path.parts[0])]
    ]
    assert upward == []


def test_only_the_server_knows_fastapi():
    knowing = {path.parts[0] for path, name in IMPORTS if name[0] in ("fastapi", "starlette")}
    assert knowing == {"server"}


def test_the_first_fit_loads_nothing_heavy():
    program = (
        "import sys, numpy, noisescope, noisescope.server.app\n"
        "noise = numpy.random.default_rng(0).normal(size=8000)\n"
        "noisescope.run('uss', noise, 8000).layers['mask']\n"
        "print(sorted({'numba', 'av', 'sklearn', 'dask', 'scipy.signal'} & set(sys.modules)))"
    )
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    assert done.stdout.strip() == "[]"
