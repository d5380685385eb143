"""Make a message at every tick without checking it each time, which takes a tenth of the tick."""

from typing import Any, TypeVar, cast

from pydantic import BaseModel

PartT = TypeVar("PartT", bound=BaseModel)

# What `model_construct` sets. That method is slower than checking.
_set_values, _set_given, _set_extra, _set_private = (
    vars(BaseModel)[slot].__set__
    for slot in (
        "__dict__",
        "__pydantic_fields_set__",
        "__pydantic_extra__",
        "__pydantic_private__",
    )
)


def series(kind: type[PartT]) -> type[PartT]:
    """A constructor of `kind` that checks only its first call. Name every field, in order.

    It is for our own values, never a user's or a device's. Whoever decodes one checks it.
    """
    given: set[str] = set()

    def make(**fields: Any) -> PartT:
        nonlocal given
        if not given:
            first = kind(**fields)
            given = first.model_fields_set
            assert list(fields) == list(kind.model_fields), "a series names every field, in order"
            return first
        part = object.__new__(kind)
        _set_values(part, fields)
        _set_given(part, given)
        _set_extra(part, None)
        _set_private(part, None)
        return part

    return cast(type[PartT], make)
