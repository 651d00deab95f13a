"""Check an ETCS level 2 design against the manager's conditions, and list its balises."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from rinf_cli.arguments.options import (
    AsOf,
    Data,
    Dataset,
    Json,
    Language,
    On,
    Output,
    command_app,
    option_group,
)
from rinf_cli.printing.design_checks import print_design_report
from rinf_cli.printing.output import print_json, say, write_output
from rinf_cli.printing.wrapping import say_wrapped
from rinf_cli.session import session
from rinf_domain.errors import InvalidRequestError
from rinf_domain.formats.lineside_files import read_items
from rinf_domain.formats.read_options import ReadOptions
from rinf_domain.formats.sheets.days import DateOrder
from rinf_domain.text.hand_written import parse_text
from rinf_domain.text.json_input import convert, refuse_empty, text_of
from rinf_route.etcs.balise_sheet import balise_list
from rinf_route.etcs.models import DesignRequest
from rinf_route.etcs.profile import profile_of
from rinf_route.etcs.service import DesignChecks, rule_views

app = command_app()


def _request(
    line: Annotated[
        str | None, typer.Option("--line", metavar="LINE", help="Default: every line with level 2.")
    ] = None,
    dataset: Dataset = None,
    draft: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Lineside items to lay over the published ones.")
    ] = None,
    without: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Leave out this published item.")
    ] = None,
    draft_only: Annotated[bool, typer.Option("--draft-only", help="Leave out all published items.")] = False,
    profile: Annotated[Path | None, typer.Option(metavar="FILE", help="Settings, as JSON or YAML.")] = None,
    setting: Annotated[
        list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="One setting.")
    ] = None,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="Of a draft in CSV.")] = None,
    decimal_mark: Annotated[
        Literal["point", "comma"] | None, typer.Option(help="Where a draft leaves it open.")
    ] = None,
    date_order: Annotated[DateOrder | None, typer.Option(help="For days such as 01/02/2027.")] = None,
    on: On = None,
    as_of: AsOf = None,
) -> DesignRequest:
    options = ReadOptions(encoding=encoding, decimal_mark=decimal_mark, date_order=date_order)
    items = read_items([(file.name, file.read_bytes()) for file in draft], dataset, options) if draft else []
    settings: dict[str, Any] = {}
    if profile:
        refuse_empty(content := profile.read_bytes(), profile.name)
        settings = convert(
            parse_text(text_of(content, profile.name), profile.name), dict[str, Any], profile.name
        )
    for text in setting or ():
        name, equals, value = text.partition("=")
        if not (equals and value.strip()):
            raise InvalidRequestError(f"{text!r} is no setting. Write it as braking_distance_m=1000.")
        settings[name.strip()] = parse_text(value, f"--set {name}")
    return DesignRequest(
        line=line,
        dataset=dataset,
        on=on,
        as_of=as_of,
        draft=items,
        without=without or [],
        draft_only=draft_only,
        settings=settings,
    )


@app.command()
@option_group(_request)
def check(
    request: DesignRequest,
    rule: Annotated[
        list[int] | None,
        typer.Option(min=1, max=60, metavar="NUMBER", help="Print every answer of this rule."),
    ] = None,
    everything: Annotated[bool, typer.Option("--all", help="Print every answer.")] = False,
    strict: Annotated[bool, typer.Option("--strict", help="End with status 1 if there is an error.")] = False,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", help="Write the report to this PDF file.")
    ] = None,
    data: Data = None,
    as_json: Json = False,
    language: Language = "en",
) -> None:
    """Where the design breaks the conditions. A design aid, and no safety approval."""
    with session(data, "etcs.check", request.line or request.dataset or "") as system:
        system.settle("route")
        report = DesignChecks(system.route).check(request)
    if output:
        from rinf_route.etcs.pdf import print_report

        write_output(output, print_report(report, language))
    if as_json:
        print_json(report)
    elif str(output) != "-":
        print_design_report(report, rule or [], everything=everything)
    if strict and report.counts["error"]:
        raise typer.Exit(1)


@app.command()
@option_group(_request)
def balises(request: DesignRequest, output: Output = None, data: Data = None, as_json: Json = False) -> None:
    """The balise list: CSV, or Excel for a name that ends in .xlsx. `rinf lineside import` takes it back."""
    with session(data, "etcs.balises", request.line or request.dataset or "") as system:
        system.settle("route")
        groups = DesignChecks(system.route).balise_groups(request)
    if output or not as_json:
        write_output(
            output, balise_list(groups, "xlsx" if output and output.suffix.lower() == ".xlsx" else "csv")
        )
    if as_json:
        print_json({"items": groups})
    elif output and str(output) != "-":
        say(f"{len(groups):,} balise groups are in {output}.")


@app.command()
def rules(as_json: Json = False) -> None:
    """Each rule with its clause, and what it leaves out."""
    if as_json:
        print_json({"items": rule_views()})
        return
    for view in rule_views():
        say_wrapped(f"{view.rule:2} {view.title} ({view.clause})")
        if view.left_out:
            say_wrapped(f"Left out: {view.left_out}", 3)


@app.command("profile")
def show_profile(
    manager: Annotated[str, typer.Option(metavar="CODE", help="Default: any manager without its own.")] = "*",
    _: Json = False,
) -> None:
    """The settings, as JSON to change and give to --profile. The conditions leave open those with null."""
    print_json(profile_of(manager))
