"""What the pages on trains and paths call the API's codes, and how they write its times."""

from collections.abc import Iterable, Mapping, Sequence

from markupsafe import Markup

from rinf_domain.languages.messages import marked, tr
from rinf_ui.markup import table, tag

TRAIN_KINDS = {
    "Pn": marked("Pn, through freight"),
    "Nex": marked("Nex, express freight"),
    "Mn": marked("Mn, pick-up freight"),
    "Vleč": marked("Vleč, siding trip"),
    "Služ": marked("Služ, service train"),
    "Lv": marked("Lv, light engine"),
    "Ex": marked("Ex, higher express"),
    "R": marked("R, express"),
    "Sp": marked("Sp, semi-fast"),
    "Os": marked("Os, stopping"),
    "Sv": marked("Sv, empty stock"),
}
WEEKDAYS = {
    "mon": marked("Mon"), "tue": marked("Tue"), "wed": marked("Wed"), "thu": marked("Thu"),
    "fri": marked("Fri"), "sat": marked("Sat"), "sun": marked("Sun"),
}  # fmt: skip
ACTIVITIES = {
    "passengers": marked("Passengers"),
    "loading": marked("Loading"),
    "shunting": marked("Shunting"),
    "traction_change": marked("Change of locomotive"),
    "crew_change": marked("Change of crew"),
    "technical": marked("Technical stop"),
}


def in_language(labels: Mapping[str, str]) -> dict[str, str]:
    return {code: tr(label) for code, label in labels.items()}


def times_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> Markup:
    """Its cells are short, so it fits a phone without scrolling sideways."""
    return tag("div", table(columns, rows), css="short-cells")


def short_time(text: str | None) -> str:
    """`25:10:00` as `01:10 (+1)`. Seconds are shown only where there are any."""
    if not text:
        return ""
    hours, minutes, *seconds = text.split(":")
    days, hour = divmod(int(hours), 24)
    clock = ":".join([f"{hour:02}", minutes, *(part for part in seconds if part != "00")])
    return f"{clock} (+{days})" if days else clock
