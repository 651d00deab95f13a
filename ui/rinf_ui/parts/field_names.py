"""The API's refusals and remarks as a form's user reads them: with labels in place of field names."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from rinf_domain.languages import formats
from rinf_domain.languages.messages import marked, tr
from rinf_domain.languages.sentences import translated
from rinf_domain.vehicles.field_labels import FIELD_LABELS
from rinf_ui.client import ProblemError

# The name under which the vehicle form is sent, which its user never sees.
FORM_FILE = "vehicle.json"
_LABELS = FIELD_LABELS | {
    "after": marked("Leaves after"),
    "arrival": marked("Arrival"),
    "arrive_by": marked("Arrives by"),
    "before": marked("Leaves before"),
    "comment": marked("Comment"),
    "days": marked("Days"),
    "departure": marked("Departure"),
    "digest": marked("One mail a day"),
    "earliest_arrival": marked("Earliest arrival"),
    "earliest_departure": marked("Earliest departure"),
    "email": marked("Mail address"),
    "emergency": marked("Emergency"),
    "end": marked("End time"),
    "first_day": marked("First day"),
    "last_day": marked("Last day"),
    "latest_arrival": marked("Latest arrival"),
    "latest_departure": marked("Latest departure"),
    "on": marked("Day"),
    "part": marked("Part"),
    "resistance_type": marked("Running resistance"),
    "start": marked("Start time"),
    "trailing_mass_t": marked("Trailing mass"),
    "train_number": marked("Train number"),
    "until": marked("Last day"),
    "weekdays": marked("Runs on"),
}
# As a sentence names it, or as the last part of a JSON path.
_FIELD = re.compile(r"`(?:\$[^`]*\.)?(\w+)(?:\[\d+\])*`")
# How the API refuses a text, a fraction or a figure out of range where it wants a number.
_BAD_NUMBER = re.compile(
    r"Expected `(?:int|float)[^`]*`(?:, got `(?P<got>str|float)`| (?P<sign>[<>])= (?P<limit>[-\d.]+))"
    r" - at `\$(?:[^`]*)\.(?P<field>\w+)(?:\[\d+\])*`"
)


def _number_wanted(fault: re.Match[str]) -> str:
    field = tr(_LABELS[fault["field"]])
    if fault["got"] == "str":
        return tr("“{field}” must be a number, with no unit and no sign between thousands.", field=field)
    if fault["got"]:
        return tr("“{field}” must be a whole number.", field=field)
    limit = formats.local_number(fault["limit"].removesuffix(".0"))
    if fault["sign"] == "<":
        return tr("“{field}” can be at most {limit}.", field=field, limit=limit)
    return tr("“{field}” must be at least {limit}.", field=field, limit=limit)


def readable(text: str) -> str:
    if (fault := _BAD_NUMBER.search(text)) and fault["field"] in _LABELS:
        return _number_wanted(fault)

    def label(field: re.Match[str]) -> str:
        return tr("“{text}”", text=tr(_LABELS[field[1]])) if field[1] in _LABELS else field[0]

    return _FIELD.sub(label, translated(text.removeprefix(f"{FORM_FILE}: ")))


@contextmanager
def labelled() -> Iterator[None]:
    """A refusal that passes through here names the fields as the form does."""
    try:
        yield
    except ProblemError as error:
        raise ProblemError(readable(error.message), error.status, error.document) from error
