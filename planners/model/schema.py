"""The base of every stored type, and the wording of its validation errors."""

from __future__ import annotations

import difflib
import json
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Annotated, Any, ClassVar, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    Strict,
    ValidationError,
    model_validator,
)
from pydantic_core import ErrorDetails

from planners.errors import InputError

MOST_ERRORS_SHOWN = 5
LARGEST_NUMBER = 1e12  # beyond any real quantity, and safe to square


def _printable(text: str) -> str:
    if any(unicodedata.category(char) == "Cc" for char in text):
        raise ValueError("must not contain control characters")
    return text


Number = Annotated[float, Strict(), Field(ge=-LARGEST_NUMBER, le=LARGEST_NUMBER)]
Positive = Annotated[float, Strict(), Field(gt=0, le=LARGEST_NUMBER)]
NonNegative = Annotated[float, Strict(), Field(ge=0, le=LARGEST_NUMBER)]
Latitude = Annotated[float, Strict(), Field(ge=-90, le=90)]
Longitude = Annotated[float, Strict(), Field(ge=-180, le=180)]
Whole = Annotated[int, Strict()]
Flag = Annotated[bool, Strict()]
Text = Annotated[str, Strict()]
Id = Annotated[str, Strict(), Field(min_length=1, max_length=200), AfterValidator(_printable)]


def nearest(word: str, known: Iterable[str]) -> str:
    """A hint for a word that is not among `known`."""
    known = list(known)
    close = difflib.get_close_matches(word.lower(), known, n=1, cutoff=0)
    return f"the nearest known one is {close[0]!r}" if close else "there are none"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def first_few(entries: Sequence[str], most: int) -> list[str]:
    """The last one says how many more there are, if any."""
    more = len(entries) - most
    return [*entries[:most], *[f"and {more} more"] * (more > 0)]


class Model(BaseModel):
    """Immutable, finite, and closed to unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)
    shorthands: ClassVar[tuple[str, ...]] = ()

    @model_validator(mode="before")
    @classmethod
    def _read(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        data = cls._prepare(dict(data))
        known = cls.__pydantic_fields__
        for key in data:
            if key not in known:
                hint = nearest(str(key), [*known, *cls.shorthands])
                raise ValueError(f"unknown key {key!r}; {hint}")
        return data

    @classmethod
    def _prepare(cls, data: dict[str, Any]) -> dict[str, Any]:
        """Expand shorthands, or refuse the entry, before its keys are looked at."""
        return data

    @classmethod
    def from_dict(cls, data: Any) -> Self:
        """Validate parsed JSON. Raises `InputError` with the place and the cause."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise InputError(_describe(error.errors(), data)) from None

    def to_dict(self) -> dict[str, Any]:
        """The keys that were given, as JSON types."""
        return self.model_dump(mode="json", exclude_unset=True)

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some keys changed."""
        return self.from_dict({key: getattr(self, key) for key in self.model_fields_set} | changes)


class Position(Model):
    """A place in WGS84 degrees."""

    lat: Latitude
    """WGS84 degrees north."""
    lon: Longitude
    """WGS84 degrees east."""


def require_format(data: dict[str, Any], name: str, newest: int) -> dict[str, Any]:
    """Refuse another kind of file, or a newer one, before its keys confuse the message."""
    data = {"format": name, "version": newest} | data
    if data["format"] != name:
        raise ValueError(f"format: expected {name!r}, found {_quote(data['format'])}")
    version = data["version"]
    if type(version) is not int or version < 1:
        raise ValueError(f"version: must be a whole number from 1, found {_quote(version)}")
    if version > newest:
        raise ValueError(
            f"version: {version} is newer than this Sortie reads (up to {newest}); upgrade Sortie"
        )
    return data


_CAUSES = {
    "finite_number": "must be a finite number",
    "float_type": "must be a number",
    "int_type": "must be a whole number",
    "string_type": "must be text in quotes",
    "bool_type": "must be true or false",
    "tuple_type": "must be a list",
    "dict_type": "must be an object",
    "model_type": "must be an object",
    "model_attributes_type": "must be an object",
    "string_too_short": "must not be empty",
    "greater_than": "must be more than {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than": "must be less than {lt:g}",
    "less_than_equal": "must be at most {le:g}",
    "literal_error": "must be {expected}",
    "too_short": "needs at least {min_length} entries",
    "too_long": "takes at most {max_length} entries",
}


def _describe(errors: Sequence[ErrorDetails], data: Any) -> str:
    # A list whose entries all failed is also reported as too short, which misleads.
    errors = [e for e in errors if e["type"] != "too_short"] or errors
    lines = []
    for error in errors[:MOST_ERRORS_SHOWN]:
        place = _place(error, data)
        lines.append(f"{place}: {_cause(error)}" if place else _cause(error))
    if len(errors) > MOST_ERRORS_SHOWN:
        lines.append(f"and {len(errors) - MOST_ERRORS_SHOWN} more")
    return "; ".join(lines)


def _cause(error: ErrorDetails) -> str:
    kind, context = error["type"], error.get("ctx", {})
    if kind == "missing":
        return "is missing"
    if kind == "value_error":
        return str(context["error"])
    if kind == "union_tag_not_found":
        return f"{context['discriminator']} is missing"
    if kind == "union_tag_invalid":
        key, tags = context["discriminator"], context["expected_tags"]
        return f"{key} must be one of {tags}, found {context['tag']!r}"
    cause = _CAUSES[kind].format(**context) if kind in _CAUSES else error["msg"].lower()
    return f"{cause}, found {_quote(error['input'])}"


def _place(error: ErrorDetails, data: Any) -> str:
    """A path such as `drones[1] (d2).speed_mps`, without pydantic's union labels."""
    place = ""
    for depth, step in enumerate(error["loc"], start=1):
        if isinstance(step, int):
            data = data[step] if isinstance(data, list | tuple) and step < len(data) else None
            name = data.get("id") if isinstance(data, dict) else None
            named = isinstance(name, str) and name.isprintable() and name
            place += f"[{step}] ({name})" if named else f"[{step}]"
        elif isinstance(data, dict) and step in data:
            place, data = f"{place}.{step}", data[step]
        elif error["type"] == "missing" and depth == len(error["loc"]):
            place += f".{step}"
    return place.lstrip(".")


def _quote(value: Any) -> str:
    text = json.dumps(value, default=str)
    return text if len(text) <= 60 else text[:57] + "..."
