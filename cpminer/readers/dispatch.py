"""Reads a source, and gives each refusal and warning its advice."""

import os
import warnings
from dataclasses import fields
from functools import partial
from typing import Any

from cpminer.errors import MiningError, MiningWarning
from cpminer.model.dataset import Dataset
from cpminer.readers import files
from cpminer.readers.advice import Adviser, Changes, Phrasing
from cpminer.readers.options import Options
from cpminer.readers.origin import Origin, Unsettled
from cpminer.readers.pipeline import dataset_of
from cpminer.readers.sources import open_source, origin_of

_FUNCTIONS = {"itemsets": "read_transactions", "sequences": "read_sequences", "events": "read_events"}
_CALLER = 3  # the frames from a warning up to the user's code


def read(source: Any, kind: str | None, options: Options, phrase: Phrasing | None = None) -> tuple[Dataset, Origin]:
    """The dataset, and how it was read. Advice is a call in Python, unless `phrase` spells it otherwise."""
    origin = origin_of(source)
    try:
        opened = open_source(source, origin, options)
        adviser = Adviser(opened, origin, kind, options, phrase or partial(_call, source, kind, options))
        try:
            data = dataset_of(opened, origin, kind, options)
        except Unsettled as error:
            raise adviser.refusal(error) from None
    except MiningError:
        origin.notices[:] = [notice for notice in origin.notices if not notice.remedies]
        origin.tell_plainly()  # a guessed code page, say, may be the cause
        raise
    for notice in origin.notices:
        warnings.warn(adviser.warning(notice), MiningWarning, stacklevel=_CALLER)
    return data, origin


def _call(source: Any, kind: str | None, options: Options, changes: Changes) -> str:
    keywords = {
        each.name: value for each in fields(options) if (value := getattr(options, each.name)) is not each.default
    }
    keywords |= changes
    function = _FUNCTIONS[keywords.pop("kind", kind)]
    name = (
        repr(os.fsdecode(source))
        if isinstance(source, str | os.PathLike)
        else "file"
        if files.is_file(source)
        else "table"
    )
    arguments = [f"{keyword}={value!r}" for keyword, value in keywords.items() if value is not None]
    return f"cm.{function}({', '.join([name, *arguments])})"
