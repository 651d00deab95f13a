"""What a telephone shows after scanning a certificate's QR code."""

from functools import partial
from html import escape

from rinf_domain.languages.current import ENGLISH, language
from rinf_domain.languages.formats import day, number
from rinf_domain.languages.messages import marked, tr
from rinf_route.certificates.models import REFUSAL, CertificateSummary, CertificateVerification, ChangedValue
from rinf_route.certificates.wording import element_name_in_print, value_in_print
from rinf_route.pdf.wording import TRANSLATION_NOTICE, in_print, instant_in_print, verdict_in_print

HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; form-action 'self'",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
    "Vary": "Accept-Language",
}
_STYLE = (
    "body{font:1rem/1.5 system-ui,sans-serif;max-width:42rem;margin:1.5rem auto;padding:0 1rem;color:#1a1f26}"
    "h1{font-size:1.4rem;padding:.7rem 1rem;color:#fff;background:#173f73}.good{background:#1b7340}"
    ".bad{background:#b3261e}dt{color:#566070;font-size:.85rem}dd{margin:0 0 .5rem;overflow-wrap:anywhere}"
    ".warning{border:2px solid #b3261e;color:#b3261e;font-weight:700;padding:.5rem 1rem;text-align:center}"
)
# By whether it is a refusal, whether the file itself was checked, and whether it is current.
_TITLES = {
    (False, True, True): marked("Authentic, and current"),
    (False, True, False): marked("Authentic, but no longer current"),
    (False, False, True): marked("Issued by this register, and current"),
    (False, False, False): marked("Issued by this register, but no longer current"),
    (True, True, True): marked("Refusal: no route. Authentic, and current"),
    (True, True, False): marked("Refusal: no route. Authentic, and no longer current"),
    (True, False, True): marked("Refusal: no route. Issued by this register, and current"),
    (True, False, False): marked("Refusal: no route. Issued by this register, and no longer current"),
}


def upload_page(warning: str | None = None) -> str:
    return _page(tr("Verify a certificate"), "", _form(), warning)


def result_page(result: CertificateVerification, *, of_file: bool, warning: str | None = None) -> str:
    """Without the file, only the register's own copy was checked."""
    if not (own := result.certificate):
        return _page(tr("Not authentic"), "bad", _paragraph(in_print(result.reason or "")) + _form(), warning)
    pairs = {
        tr("Subject"): _subject(own),
        tr("Vehicle"): own.vehicle,
        tr("Verdict in the certificate"): own.verdict and verdict_in_print(own.verdict),
        tr("Answer"): in_print(own.headline or "", _ends(own)),
        tr("For the day"): day(own.day),
        tr("Revision"): tr(
            "{revision}; compared with revision {checked}",
            revision=own.revision,
            checked=result.checked_revision,
        ),
        tr("Issued"): tr("{time} by {issuer}", time=instant_in_print(own.issued_at), issuer=own.issuer),
        tr("Issued to"): own.holder,
        tr("Certificate"): own.id,
        tr("SHA-256 of the content"): own.sha256,
    }
    facts = "".join(
        f"<dt>{escape(name)}</dt><dd>{escape(value)}</dd>" for name, value in pairs.items() if value
    )
    body = f"<p><b>{escape(in_print(REFUSAL))}</b></p>" if own.refusal else ""
    if own.verdict not in (None, "compatible") and not own.refusal:
        # The green title is about the paper, and must not be taken for the vehicle's verdict.
        verdict = f"{tr('Verdict in the certificate')}: {verdict_in_print(own.verdict or '')}"
        body += f'<p class="warning">{verdict}</p>'
    if changes := "".join(f"<li>{escape(_change(change))}</li>" for change in result.changes):
        since = tr("Changed since it was issued ({count}):", count=number(result.change_count))
        body += f"{_paragraph(since)}<ul>{changes}</ul>"
    body += f"<dl>{facts}</dl>"
    body += _paragraph(tr("A certificate attests the register's data. It does not authorise a vehicle."))
    if not of_file:
        body += _paragraph(
            tr("This is the register's own copy. Compare it with your paper, or verify your file:")
        )
        body += _form()
    title = tr(_TITLES[own.refusal, of_file, bool(result.current)])
    return _page(title, "good" if result.current and not own.refusal else "bad", body, warning)


def _ends(own: CertificateSummary) -> list[str]:
    return own.subject.removeprefix("No route from " * own.refusal).split(" to ") * (own.kind != "search")


def _subject(own: CertificateSummary) -> str:
    """The names of the ends must not be translated."""
    if own.kind == "search":
        return in_print(own.subject)
    if len(ends := _ends(own)) != 2:
        return own.subject
    return tr(
        "No route from {origin} to {destination}" if own.refusal else "{origin} to {destination}",
        origin=ends[0],
        destination=ends[1],
    )


def _change(change: ChangedValue) -> str:
    worded = partial(value_in_print, change.parameter) if change.parameter else in_print
    return tr(
        "{where}: {what} was {before}, and is now {after}",
        where=", ".join(filter(None, (element_name_in_print(change.name), in_print(change.part)))),
        what=in_print(change.what) + (f" ({change.parameter})" if change.parameter else ""),
        before=worded(change.before),
        after=worded(change.after),
    )


def _paragraph(words: str) -> str:
    return f"<p>{escape(words, quote=False)}</p>"


def _form() -> str:
    label, button = tr("The certificate's PDF or JSON file"), tr("Verify")
    return (
        f'<form method="post" action="/v1/certificates/verify?language={language()}" '
        f'enctype="multipart/form-data"><p><label>{label} <input type="file" name="file" required></label> '
        f"<button>{button}</button></p></form>"
    )


def _page(title: str, tone: str, body: str, warning: str | None) -> str:
    alert = f'<p role="alert" class="warning">{escape(in_print(warning))}</p>' if warning else ""
    if language() != ENGLISH:
        body += (
            f'<p><small>{tr(TRANSLATION_NOTICE)}<br><span lang="en">{TRANSLATION_NOTICE}</span></small></p>'
        )
    return (
        f'<!doctype html><html lang="{language()}"><meta charset="utf-8">'
        f'<meta name="viewport" content="width=device-width,initial-scale=1"><title>{title}</title>'
        f'<style>{_STYLE}</style><main>{alert}<h1 class="{tone}">{title}</h1>{body}</main></html>'
    )
