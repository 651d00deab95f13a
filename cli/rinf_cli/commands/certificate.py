"""Issue and verify signed certificates of a route or a search."""

import uuid
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import msgspec
import typer

from rinf_cli.arguments import route_options as route
from rinf_cli.arguments.options import AsOf, Data, Json, Language, Limit, Offset, On, Output, command_app
from rinf_cli.arguments.search_options import searching
from rinf_cli.arguments.vehicle_files import vehicle_from
from rinf_cli.commands._organisation import org_code
from rinf_cli.printing.output import print_json, print_table, say, write_output
from rinf_cli.session import operator, session
from rinf_contracts.paging import Window
from rinf_contracts.route_query import RouteQuery
from rinf_contracts.signatures import KeySet
from rinf_domain.errors import InvalidRequestError, LimitError
from rinf_domain.query.search import SearchQuery
from rinf_domain.text.json_input import decode
from rinf_route.certificates.models import (
    REFUSAL,
    CertificateRequest,
    CertificateSummary,
    CertificateVerification,
    ChangedValue,
)
from rinf_runtime.demo_data import DEMO_WARNING

if TYPE_CHECKING:
    from rinf_route.certificates.service import FileFormat

app = command_app()

# Where `rinf serve` answers unless it is told otherwise.
_DEFAULT_ADDRESS = "http://127.0.0.1:8000"
_MAX_READ_MB = 64
_REFUSED = 3

File = Annotated[Path, typer.Argument(metavar="FILE", help="A certificate, as JSON or PDF.")]
Target = Annotated[Path, typer.Option("-o", "--output", help="The file to write: FILE.json or FILE.pdf.")]
Holder = Annotated[
    str | None,
    typer.Option("--org", metavar="CODE", callback=lambda text: text and org_code(text), help="The holder."),
]


@app.command()
def issue(
    origin: route.Origin,
    destination: route.Destination,
    output: Target,
    vehicle: route.VehicleFile = None,
    via: route.Via = None,
    avoid: route.Avoid = None,
    stops: route.Stops = None,
    stabling: route.Stabling = None,
    on: On = None,
    hours: route.Hours = None,
    as_of: AsOf = None,
    fastest: route.Fastest = False,
    any_direction: route.AnyDirection = False,
    avoid_unknown: route.AvoidUnknown = False,
    org: Holder = None,
    data: Data = None,
    as_json: Json = False,
    language: Language = "en",
) -> None:
    """Certify a route, or with exit status 1 that there is none. The holder, --org, hears when it ends."""
    query = RouteQuery(
        origin=origin,
        destination=destination,
        via=tuple(via or ()),
        avoid=tuple(avoid or ()),
        stops=tuple(stops or ()),
        stabling=tuple(stabling or ()),
        on=on,
        hours=hours,
        prefer="fastest" if fastest else "shortest",
        any_direction=any_direction,
        avoid_unknown=avoid_unknown,
    )
    request = CertificateRequest(route=query, vehicle=vehicle_from(vehicle) if vehicle else None, as_of=as_of)
    _issue(request, output, org, data, language, as_json=as_json)


@app.command()
@searching
def issue_search(
    query: SearchQuery,
    output: Target,
    parameter: Annotated[list[str] | None, typer.Option(help="Attest only this. Can be repeated.")] = None,
    as_of: AsOf = None,
    org: Holder = None,
    data: Data = None,
    as_json: Json = False,
    language: Language = "en",
) -> None:
    """Certify what a search finds, with its values."""
    request = CertificateRequest(search=query, parameters=tuple(parameter or ()), as_of=as_of)
    _issue(request, output, org, data, language, as_json=as_json)


@app.command()
def verify(
    file: File,
    keys: Annotated[
        Path | None, typer.Option(help="Verify offline, against this file of published keys.")
    ] = None,
    data: Data = None,
    as_json: Json = False,
) -> None:
    """Check that a certificate is authentic and current. Exit status 1 if not both, and 3 for a refusal."""
    content = _read(file)
    if keys:
        from rinf_route.certificates.files import verify_offline

        result = verify_offline(content, decode(_read(keys), KeySet, keys.name))
    else:
        with session(data, "certificate.verify", file.name) as system:
            result = system.route.certificates.verify(content)
    print_json(result) if as_json else _print_verification(result)
    if not result.authentic or result.current is False:
        raise typer.Exit(1)
    # A script that runs a train once this succeeds must not do so on a refusal.
    raise typer.Exit(_REFUSED if result.certificate and result.certificate.refusal else 0)


@app.command()
def recompute(file: File, data: Data = None, as_json: Json = False) -> None:
    """Answer a certificate's question again, at its revision, and compare."""
    with session(data, "certificate.recompute", file.name) as system:
        result = system.route.certificates.recompute(_read(file))
    if as_json:
        print_json(result)
    elif result.same:
        say(f"Recomputed at revision {result.revision}, the content is the same.")
    else:
        if result.reason:
            say(result.reason)
        say(f"Recomputed at revision {result.revision}, these differ: {', '.join(result.differing)}.")
    raise typer.Exit(0 if result.same or result.values_same else 1)


@app.command("list")
def list_certificates(
    org: Holder = None, offset: Offset = 0, limit: Limit = 100, data: Data = None, as_json: Json = False
) -> None:
    """The certificates kept, the newest first."""
    with session(data, "certificate.list") as system:
        system.settle("route")
        page = system.route.certificates.page(operator(org), Window(offset, limit))
    if as_json:
        print_json(page)
        return
    rows = [
        (one.id, one.subject, one.vehicle, one.day, one.verdict, one.holder, "yes" if one.current else "no")
        for one in page.items
    ]
    if rows:
        print_table(("Id", "Subject", "Vehicle", "Day", "Verdict", "Holder", "Current"), rows)
    say(f"{page.total:,} kept.")


@app.command()
def download(
    certificate_id: Annotated[str, typer.Argument(metavar="ID")],
    output: Target,
    data: Data = None,
    as_json: Json = False,
    language: Language = "en",
) -> None:
    """Write a kept certificate again, as JSON or PDF."""
    file_format = _format_of(output)
    with session(data, "certificate.download", certificate_id) as system:
        certificates = system.route.certificates
        write_output(
            output,
            certificates.file(certificates.document(certificate_id, operator()), file_format, language),
        )
    print_json({"id": certificate_id, "file": str(output)}) if as_json else say(f"Wrote {output}.")


@app.command("keys")
def publish_keys(output: Output = None, data: Data = None, as_json: Json = False) -> None:
    """The public keys, as the JSON file that `verify --keys` takes."""
    with session(data, "certificate.keys") as system:
        key_set = system.route.certificates.keys.key_set()
    write_output(output, msgspec.json.format(msgspec.json.encode(key_set)) + b"\n")


@app.command()
def rotate_key(data: Data = None, as_json: Json = False) -> None:
    """Sign with a new key from now on. Earlier certificates still verify."""
    with session(data, "certificate.rotate") as system:
        key_id = system.route.certificates.keys.rotate()
    print_json({"key_id": key_id}) if as_json else say(f"Certificates are now signed with the key {key_id}.")


@app.command(context_settings={"ignore_unknown_options": True})
def revoke_key(
    key_id: Annotated[str, typer.Argument(metavar="KID", help="As `rinf certificate keys` lists it.")],
    reason: Annotated[str, typer.Option(metavar="TEXT", help="It is published with the keys.")] = "",
    data: Data = None,
    as_json: Json = False,
) -> None:
    """Disown a key for good. Nothing that it signed verifies any more, and the holders are told."""
    with session(data, "certificate.revoke", key_id, reason=reason) as system:
        certificates = system.route.certificates
        ended, signing = certificates.revoke_key(key_id, reason), certificates.keys.key_set().keys[-1].kid
    if as_json:
        print_json({"revoked": key_id, "key_id": signing, "certificates_ended": ended})
        return
    say(
        f"Revoked {key_id}. Kept certificates that this ends: {ended:,}. The key {signing} signs from now on."
    )
    say("Whoever verifies offline must fetch the keys again.")


def _issue(
    request: CertificateRequest,
    output: Path,
    org: str | None,
    data: Path | None,
    language: str,
    *,
    as_json: bool,
) -> None:
    file_format, certificate_id = _format_of(output), str(uuid.uuid4())
    with session(data, "certificate.issue", certificate_id, certificate=certificate_id, holder=org) as system:
        certificates = system.route.certificates
        document, state = certificates.issue(
            certificate_id, request, operator(org), keep=True, address=_DEFAULT_ADDRESS, refusal=True
        )
    write_output(output, certificates.file(document, file_format, language))
    if as_json:
        print_json(state)
    else:
        say(f"Wrote {output}.")
        _print_summary(state)
        if not state.current:
            _print_changes(state.changes, state.change_count)
    if state.refusal:
        raise typer.Exit(1)


def _format_of(path: Path) -> "FileFormat":
    if path.suffix.lower() not in (".json", ".pdf"):
        raise InvalidRequestError(f"{path.name} should end in .json or .pdf.")
    if not path.parent.is_dir():
        raise InvalidRequestError(f"There is no folder {path.parent} to write to.")
    return "pdf" if path.suffix.lower() == ".pdf" else "json"


def _read(path: Path) -> bytes:
    with path.open("rb") as file:
        content = file.read((_MAX_READ_MB << 20) + 1)
    if len(content) > _MAX_READ_MB << 20:
        raise LimitError(f"{path.name} is larger than {_MAX_READ_MB} MB, which no certificate is.")
    return content


def _print_verification(result: CertificateVerification) -> None:
    if result.certificate is None:
        say(f"NOT AUTHENTIC. {result.reason}")
        return
    currency = {
        True: f"Authentic, and current at revision {result.checked_revision}.",
        False: "Authentic, but NO LONGER CURRENT.",
        None: "Authentic. Whether it is still current, only the register can tell.",
    }
    say(("REFUSAL: there is no route. " if result.certificate.refusal else "") + currency[result.current])
    if result.reason and result.changes:
        say(result.reason)
    _print_summary(result.certificate)
    if result.changes:
        _print_changes(result.changes, result.change_count)


def _print_summary(own: CertificateSummary) -> None:
    say(f"{own.subject}, for {own.day}, at revision {own.revision}")
    if own.verdict:
        say(f"Verdict for {own.vehicle or 'the vehicle'}: {own.verdict}")
    for line in filter(None, (own.refusal and REFUSAL, own.headline, own.demo and DEMO_WARNING)):
        say(line)
    say(f"Certificate {own.id}, issued {own.issued_at:%Y-%m-%d %H:%M:%S} UTC by {own.issuer}")


def _print_changes(changes: list[ChangedValue], count: int) -> None:
    say(f"Changed since that revision ({count:,}):")
    for change in changes:
        say(f"  {change.words}")
