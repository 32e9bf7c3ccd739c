"""How public objects are pickled: as a public name, a version, and a state of plain values.

A pickle then names no module but `cpminer`, so the code behind it can move. Version 1 had no number and held
each object's attributes as they were. It needs the classes that it names, which tests/stored has pickles of.
"""

import copyreg
from functools import cached_property
from pkgutil import resolve_name
from typing import Any, ClassVar, Self

from cpminer.errors import DataError

VERSION = 4

State = dict[str, Any]

_SHARED_PARTS = {  # what several objects of one pickle may refer to; the names are part of the format
    "records": "cpminer.model.matching:Matcher",
    "records and members": "cpminer.model.matching:SetMatcher",
    "vocabulary": "cpminer.model.matching:Speller",
    "forbidden steps": "asp.steps:StepRules",
}
_NAME_OF_PART = {place: name for name, place in _SHARED_PARTS.items()}


class Stored:
    """Attributes are stored as they are, a user's own too, unless they are cached, derived or in `_state`."""

    __slots__ = ()
    _derived: ClassVar[tuple[str, ...]] = ()

    def _state(self) -> State:
        """The attributes that are in slots or of an internal class, as plain values and public objects."""
        return {}

    def _load(self, state: State) -> None:
        """The inverse of `_state`. A subclass takes its own entries out, and passes the rest on."""
        for name, value in state.items():
            object.__setattr__(self, name, value)

    def _load_version_1(self, state: Any) -> None:
        Stored._load(self, state)

    def __getstate__(self) -> State:
        attributes = getattr(self, "__dict__", {}).items()
        kept = {name: value for name, value in attributes if name not in self._derived and not _is_cached(self, name)}
        return {"_version": VERSION, **kept, **self._state()}

    def __setstate__(self, state: Any) -> None:
        if not (isinstance(state, dict) and "_version" in state):
            self._load_version_1(state)
            return
        state = dict(state)
        check_version(type(self).__name__, state.pop("_version"))
        self._load(state)

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        kind = type(self)
        is_public = kind.__module__.startswith("cpminer.") and kind.__name__ in resolve_name("cpminer:__all__")
        if name := kind.__name__ if is_public else _NAME_OF_PART.get(f"{kind.__module__}:{kind.__name__}"):
            return _blank, (name, VERSION), self.__getstate__()
        return copyreg.__newobj__, (kind,), self.__getstate__()  # type: ignore[attr-defined]

    def __copy__(self) -> Self:
        """Without the detour through the stored form."""
        twin = object.__new__(type(self))
        slots = {name: getattr(self, name) for name in copyreg._slotnames(type(self))}  # type: ignore[attr-defined]
        Stored._load(twin, {**getattr(self, "__dict__", {}), **slots})
        return twin


def _is_cached(owner: object, name: str) -> bool:
    return isinstance(getattr(type(owner), name, None), cached_property)


def check_version(name: str, version: int) -> None:
    """Refuse what a later release has written."""
    if version > VERSION:
        raise DataError(
            f"this {name} was stored by a newer cpminer, in format {version}; "
            f"this one reads up to format {VERSION}, so upgrade it"
        )


def _blank(name: str, version: int) -> Any:
    """An object that is still without its state. Pickles call this, as `cpminer._blank`."""
    check_version(name, version)
    if name not in (*_SHARED_PARTS, *resolve_name("cpminer:__all__")):
        raise DataError(f"this pickle holds a {name}, which only a newer cpminer has, so upgrade it")
    return object.__new__(resolve_name(_SHARED_PARTS.get(name, f"cpminer:{name}")))


_blank.__module__ = "cpminer"
