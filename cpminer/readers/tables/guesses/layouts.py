"""A guess for each layout, and the order in which they are offered."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from cpminer.readers.origin import Remedy, listed, quoted
from cpminer.readers.tables.guesses.amounts import count_column
from cpminer.readers.tables.guesses.logs import LogGuess
from cpminer.readers.tables.guesses.survey import Survey
from cpminer.readers.tables.hints import role_of
from cpminer.readers.tables.lists import is_joined, spells_lists
from cpminer.readers.tables.table import RANGE_MARK, are_numbered, as_list
from cpminer.readers.tables.traits import FEWEST_TELLING_ROWS, MOST, MOST_CODES

_USUAL_INTERVALS = 4
_COLUMNS_OF_A_LOG = 3
_MOST_LABELS = 3  # in a last column that only its place marks as the label
_ALL_WAYS = (
    "for a log, give --id, --time and --symbol; for measurements, --bins; or give the layout as "
    "--format baskets, states, onehot, quantities, categorical or lists"
)


def unsettled_layout(survey: Survey) -> Exception:
    """The error for a table that no detector claims."""
    table = survey.table
    if _is_of_measurements(survey):
        cause = f"the columns hold measurements, such as {quoted(survey.measurements[0].name)}, and not items"
    elif table.is_headless:
        cause = "cannot tell how the columns, which have no header and so are called 1, 2, ..., make records"
    else:
        cause = f"cannot tell how the columns {listed(table.names)} make records"
    return table.origin.unsettled(cause, None, guesses(survey), _ALL_WAYS)


def guesses(survey: Survey) -> Iterator[Remedy]:
    """The ways to read the table that something speaks for."""
    if not (len(survey.table) and survey.free):
        return
    if _starts_with_names(survey):
        yield Remedy("if the first row names the columns", header=True)
    log, is_of_measurements = LogGuess(survey), _is_of_measurements(survey)
    if log.is_named:
        yield from chain(_lists(survey, log), log.remedies())
        return
    if not survey.roles.counts and (counts := count_column(survey.free)):
        yield survey.remedy("if that column counts the records", count_column=counts.name)
    yield from chain(_lists(survey, log), _places(survey))
    if is_of_measurements:
        yield from intervals(survey, "for intervals", "for thresholds")
    yield from _onehot(survey)
    is_no_log = survey.is_one_run or (is_of_measurements and len(survey.free) > _COLUMNS_OF_A_LOG)
    logs = () if is_no_log else log.remedies()
    categories = _categories(survey, is_of_measurements)
    yield from chain(logs, categories) if log.has_signs else chain(categories, logs)
    if survey.table.is_headless and not survey.run and not is_of_measurements:
        yield survey.remedy("if each cell is a symbol", **survey.row_id, format="baskets")


def intervals(survey: Survey, for_bins: str, for_cuts: str) -> Iterator[Remedy]:
    """Both ways to make items of numbers."""
    changes = _as_attributes(survey) | ({"format": None} if survey.options.format == "onehot" else {})
    yield survey.remedy(for_bins, bins=_USUAL_INTERVALS, **changes)
    yield survey.remedy(for_cuts, cuts=_USUAL_INTERVALS, **changes)


def _starts_with_names(survey: Survey) -> bool:
    """A header is missed if one of its words is also a cell."""
    if not survey.table.is_headless or survey.options.header is not None:
        return False
    return len({role_of(cell) for each in survey.free for cell in each.column.values(0, 1)} - {None}) > 1


def _is_of_measurements(survey: Survey) -> bool:
    if not survey.measurements or survey.roles.times or LogGuess(survey).is_named:
        return False
    numeric = sum(each.is_numeric for each in survey.others)
    return numeric / len(survey.others) > MOST >= len(survey.run) / len(survey.others)


def _as_attributes(survey: Survey) -> dict[str, Any]:
    """The options for a table with a column for each attribute."""
    changes, others = survey.row_id, survey.others
    if not survey.roles.labels and len(others) > 1:
        named = [each for each in others if role_of(each.name) == "label" and len(each.values) <= MOST_CODES]
        last = [each for each in others[-1:] if len(each.values) <= _MOST_LABELS and survey.measurements]
        if labels := [each for each in named or last if each.is_full and len(each.values) > 1]:
            changes["label_column"] = labels[-1].name
    names = [each.name for each in others if each.names_rows or each.column.holds_lists]
    if names and len(survey.table) >= FEWEST_TELLING_ROWS:
        changes["ignore"] = as_list(survey.options.ignore) + names
    return changes if survey.roles.ids else changes | {"kind": "itemsets"}


def _categories(survey: Survey, is_of_measurements: bool) -> Iterator[Remedy]:
    if survey.kind not in ("itemsets", None) and not survey.roles.ids:
        return
    if any(len(each.values) > MOST_CODES for each in survey.measurements):
        if not (is_of_measurements or survey.is_one_run):
            yield from islice(intervals(survey, "for column=value items, with intervals for numbers", ""), 1)
    elif len(survey.others) > 1 and (survey.run_repeats or not survey.is_one_run):
        yield survey.remedy("for column=value items", format="categorical", **_as_attributes(survey))


def _onehot(survey: Survey) -> Iterator[Remedy]:
    others = survey.others
    are_amounts = len(others) > 1 and all(each.holds_flags or each.holds_numbers for each in others)
    if are_amounts and any(each.has_zeros or not each.is_full for each in others):
        yield survey.remedy("for a column per item", **survey.row_id, format="onehot", kind="itemsets")


def _lists(survey: Survey, log: LogGuess) -> Iterator[Remedy]:
    is_lone = len(survey.free) == 1
    for each in survey.free:
        joined = sum(map(is_joined, each.values))
        may_be_joined = not (
            each.holds_numbers or each.holds_dates or (log.is_named and role_of(each.name) != "symbol")
        )
        is_mostly_joined = may_be_joined and joined > MOST * len(each.values)
        is_listed = (each.column.holds_lists or spells_lists(each.column)) and may_be_joined
        if is_listed or is_mostly_joined or (joined and is_lone):
            chosen = {} if is_lone else {**survey.row_id, "symbol": each.name}
            yield survey.remedy("for a list in each row", **chosen, format="lists")
            break
    if len(survey.table.names) == 1 and survey.table.is_headless and any(" " in v for v in survey.free[0].values):
        yield Remedy("for symbols between spaces", format="plain")


def _places(survey: Survey) -> Iterator[Remedy]:
    run, changes, table = survey.run, survey.row_id, survey.table
    if not run or survey.roles.times:
        return
    names, are_periods = [each.name for each in run], survey.are_periods(run)
    if not survey.is_one_run:
        if len(run) / len(survey.others) <= MOST and not (are_periods or (table.has_names and are_numbered(names))):
            return
        changes["symbol"] = f"{names[0]}{RANGE_MARK}{names[-1]}"
    if table.header_line is not None and not (changes or survey.options.column_flags):
        changes["header"] = True
    if not (are_periods or survey.run_repeats):
        yield survey.remedy("if each cell is a symbol", **changes, format="baskets")
    elif are_periods or survey.kind in ("sequences", "events") or not table.has_names:
        kind = "events" if survey.kind == "events" else "sequences"
        yield survey.remedy("for a sequence of states in each row", **changes, format="states", kind=kind)
