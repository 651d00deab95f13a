"""The timetable's trains that a closure or a change would hit."""

from rinf_domain.languages import formats
from rinf_domain.languages.messages import tr, tr_in, tr_n
from rinf_domain.languages.sentences import translated
from rinf_ui.client import Json
from rinf_ui.markup import alert, muted, table, write

_MOST_LISTED = 200


def show(hit: Json) -> None:
    if hit["until"] is None:
        alert("info", tr("The timetable has no trains on those days."))
    elif not hit["total"]:
        alert("good", tr("It hits no train."))
    else:
        said = tr_n(
            "It hits {n} train, in {runs} up to {day}. Nothing is published yet.",
            "It hits {n} trains, in {runs} up to {day}. Nothing is published yet.",
            hit["total"],
            runs=tr_n("{n} run", "{n} runs", hit["runs"]),
            day=formats.day(hit["until"]),
        )
        alert("warning", said)
        rows = [
            (
                f"{formats.day(one['days'][0])} {one['time'][:5]}",
                translated(one["train"]),
                one["destination"],
                tr("cannot run") if one["effect"] == "blocked" else tr("delayed"),
                len(one["days"]),
            )
            for one in hit["items"][:_MOST_LISTED]
        ]
        rest = len(hit["items"]) - len(rows)
        write(
            table((tr("First hit"), tr("Train"), tr_in("train", "To"), tr("Effect"), tr("Days")), rows),
            muted(tr("And {count} more.", count=formats.number(rest))) if rest else None,
        )
