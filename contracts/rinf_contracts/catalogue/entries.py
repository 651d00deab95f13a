"""Parameters as the command line and the HTTP API show them."""

from datetime import date

import msgspec

from rinf_contracts.catalogue.lookup import catalogue
from rinf_contracts.catalogue.parameter import Format, Mandatory, Parameter
from rinf_contracts.errors import NotFoundError
from rinf_contracts.places import Place
from rinf_contracts.values import FORMAT_WORDS


class Code(msgspec.Struct, frozen=True):
    code: str
    label: str


class ParameterEntry(msgspec.Struct, frozen=True):
    """An item of Table 1 of Regulation (EU) 2019/777, or one that files use beyond it."""

    number: str
    xml_id: str | None
    name: str
    place: Place
    format: Format
    written_as: str
    unit: str | None
    code_list: str | None
    core: bool
    route_compatibility: bool
    deadline: date | None
    mandatory: Mandatory
    withdrawn: bool
    repeatable: bool
    in_table_1: bool
    document: bool
    aliases: tuple[str, ...]


class ParameterDetail(ParameterEntry, frozen=True):
    """A parameter with the codes of its list."""

    codes: tuple[Code, ...]


def entry(parameter: Parameter) -> ParameterEntry:
    fields = msgspec.structs.asdict(parameter) | {"written_as": FORMAT_WORDS[parameter.format]}
    return msgspec.convert(fields, ParameterEntry)


def detail(parameter: Parameter) -> ParameterDetail:
    codes = tuple(Code(code, label) for code, label in catalogue().codes(parameter).items())
    return ParameterDetail(**msgspec.structs.asdict(entry(parameter)), codes=codes)


def numbered(number: str) -> Parameter:
    if parameter := catalogue().by_number(number):
        return parameter
    raise NotFoundError(f"No parameter has the number {number!r}.")


def matching(
    text: str = "", *, place: Place | None = None, core: bool = False, route_compatibility: bool = False
) -> list[Parameter]:
    """The parameters that fit a search, narrowed to a place, the core or route compatibility if asked."""
    return [
        parameter
        for parameter in catalogue().search(text)
        if place in (None, parameter.place)
        and (parameter.core or not core)
        and (parameter.route_compatibility or not route_compatibility)
    ]
