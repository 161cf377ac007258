"""Immutable results that serialise to JSON, and the warning that every layer of the code shares."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, validate_by_name=True, serialize_by_alias=True)

    def __getitem__(self, key: str) -> Any:
        """Read a field by its JSON name, which for `fit["lambda"]` is a Python keyword."""
        for name, field in type(self).model_fields.items():
            if key == (field.alias or name):
                return getattr(self, name)
        raise KeyError(key)


class Remedy(Record):
    """One change that answers a warning: another method, other parameters, or both."""

    label: str
    method: str | None = None
    parameters: dict[str, float | str | bool] = {}


class Notice(Record):
    """A warning in plain words. An `info` explains a result; a `warning` casts doubt on it."""

    code: str
    message: str
    level: Literal["info", "warning"] = "warning"
    remedy: Remedy | None = None
