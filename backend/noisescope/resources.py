"""Finds the folders that lie beside the package in a checkout and inside it in a wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def _bundled(name: str) -> Path:
    inside = _PACKAGE / name
    return inside if inside.is_dir() else _PACKAGE.parents[1] / name


def frontend_dir() -> Path:
    return _bundled("frontend")


def sample_dir() -> Path:
    return _bundled("sample_data")
