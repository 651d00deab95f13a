"""Whether a certificate still holds."""

from markupsafe import Markup

from rinf_domain.languages import formats
from rinf_domain.languages.messages import tr
from rinf_domain.languages.sentences import translated
from rinf_ui import words
from rinf_ui.client import Json
from rinf_ui.markup import facts, lines, muted, table, tag
from rinf_ui.parts.notifications.notification_text import plain


def subject(certificate: Json) -> str:
    first, to, last = str(certificate["subject"]).partition(" to ")
    if certificate["kind"] == "route" and to:
        return tr("{origin} to {destination}", origin=first, destination=last)
    return translated(certificate["subject"])


def particulars(certificate: Json) -> Markup:
    headline = certificate.get("headline")
    issue = [
        tr(
            "Issued {time} from revision {revision}",
            time=words.instant(certificate["issued_at"]),
            revision=certificate["revision"],
        ),
        certificate["holder"] and tr("Holder: {name}", name=certificate["holder"]),
        tr("Invented demo data") if certificate.get("demo") else None,
    ]
    return tag(
        "div",
        facts(
            (
                tr("Verdict when issued"),
                words.verdict(certificate["verdict"]) if certificate["verdict"] else None,
            ),
            (tr("For the day"), formats.day(certificate["day"])),
            (tr("Vehicle"), certificate["vehicle"]),
        ),
        lines([headline and translated(headline), muted(" · ".join(filter(None, issue)))]),
    )


def _change_row(change: Json) -> tuple[object, ...]:
    what = ", ".join(translated(text) for text in (change.get("part"), change["what"]) if text)
    before, after = (translated(plain(change[side])) for side in ("before", "after"))
    return lines([words.element_name(change["name"]), muted(what)]), before, after


def changes_since(found: Json) -> Markup:
    rows = [_change_row(change) for change in found.get("changes", ())]
    more = found.get("change_count", 0) - len(rows)
    return tag(
        "div",
        table((tr("What changed"), tr("When issued"), tr("Now")), rows) if rows else None,
        muted(tr("And {count} more.", count=formats.number(more))) if more > 0 else None,
        css="paragraph",
    )
