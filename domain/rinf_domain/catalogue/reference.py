"""Writes the list: `python -m rinf_domain.catalogue.reference > docs/everyone/parameters.md`."""

import sys
from collections.abc import Iterable, Iterator

from rinf_domain.catalogue import Parameter, catalogue
from rinf_domain.catalogue.appendices import D1_NUMBERS, D1_NUMBERS_OF_2023, D2_ROWS
from rinf_domain.catalogue.gauges import gauge_table
from rinf_domain.catalogue.places import Place
from rinf_domain.catalogue.values import FORMAT_WORDS

_HEADINGS = {
    Place.SECTION: "Section of line",
    Place.SECTION_TRACK: "Running track of a section",
    Place.SECTION_TUNNEL: "Tunnel on a section",
    Place.POINT: "Operational point",
    Place.POINT_TRACK: "Running track of a point",
    Place.POINT_TUNNEL: "Tunnel on a point's track",
    Place.PLATFORM: "Platform",
    Place.SIDING: "Siding",
    Place.SIDING_TUNNEL: "Tunnel on a siding",
    Place.POINT_RULES: "Rules of a point",
}

_INTRODUCTION = """\
# Parameters

The {in_force} items of Table 1 of Regulation (EU) 2019/777 as amended by 2023/1694, which added {added}.
The {withdrawn} withdrawn ones are still read, under their old numbers. This page is generated from the
catalogue: `python -m rinf_domain.catalogue.reference > docs/everyone/parameters.md`.

```
rinf parameters brake            # search names, ids and short names
rinf parameters 1.1.1.2.2        # everything under a number
rinf parameters IPP_LoadCap      # one parameter, with its codes
```

Over HTTP: `GET /v1/parameters?q=brake` and `GET /v1/parameters/1.1.1.1.2.4`.

## Naming a parameter and a value

A parameter is named by its number, XML id, English name or short name. Case and punctuation do not matter.
A value is a code or a label: `DC30` or `DC 3kV`, `30` or `1435`, `90 120` or `D4 120`, `Y` or `yes`. A code
wins over a label that reads the same, so a rail inclination of `20` is code 20, which is 1/20.

An id in a file is read as a parameter when it differs only in case or spaces, is a known misspelling, or is
one letter away from exactly one id with the same prefix and digits. It is stored as written, and gets a
[finding](../managers/findings.md).

## What is not owed

The column *Mandatory* says where a value is owed. Route checks, findings and completeness figures all follow
it. A value that is not owed is still checked where it is given.

- Some parameters are asked of France only, or of France, Italy and Sweden only.
- A national load class or fire category is owed only by a dataset that gives one somewhere.
- Appendix D1 gained rows in 2023, marked *D1 (2023)*. If a dataset gives such a parameter on no track, a
  route check lists it as a point to confirm. If it gives it on some tracks, it owes it on all.

## Items that have no XML id

ERA has published no XML id for the items marked †. The ids shown are this register's own, and ERA's XML
schema does not accept them. The entries of one signal share a `Set`:

```xml
<SOLTrackParameter ID="SIG_Name" IsApplicable="Y" Value="L1" Set="L1"/>
<SOLTrackParameter ID="SIG_LocDir" IsApplicable="Y" Value="12.300 N" Set="L1"/>
```

## Sources

Numbers and deadlines are those of Table 1; most items of 2023 have no fixed date. *Core* is the mark of the
2019 text. *Appendix* says whether Regulation (EU) 2019/773, as amended by 2023/1693, names the item for route
compatibility (D1) or the route book (D2). [The law](law.md) says which copies were read. XML ids, English
names, codes and labels are from the ERA vocabulary 3.0.1 and 3.1.0, by the European Union Agency for
Railways, under [CC BY 4.0](https://creativecommons.org/licenses/by/4.0/); some names are shortened.
*Mandatory* is this register's reading of that vocabulary's notes and of the deadlines. A link need not
carry any parameter.

The vocabulary has no lists for the three withdrawn gauges. `InteroperableGauges` and `MultinationalGauges`
number the choices in the order of Table 1, which agrees with every label seen in national files.
`NationalGauges` holds only the two codes seen with a label. Items of 2023 whose format is not known are
read as text.
"""

_GAUGES = """\
## Loading gauges

A vehicle may run where its gauge fits in the track's, directly or through a chain of these pairs. The other
way round is incompatible. Any other pair is unknown, such as GB2 in GC, G2 in GCZ3, or G1 in S: ask the
manager. The standard itself, EN 15273, is not free and was not read. To add a pair, add it with its source to
`domain/rinf_domain/catalogue/gauges.json`.
"""


def _table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    head = list(header)
    lines = [head, ["---"] * len(head), *rows]
    return "".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |\n" for line in lines)


def _name(parameter: Parameter) -> str:
    short = ", ".join(f"`{alias}`" for alias in parameter.aliases)
    return f"{parameter.name} ({short})" if short else parameter.name


def _format(parameter: Parameter) -> str:
    parts = [parameter.format.replace("_", " "), parameter.unit]
    if parameter.code_list:
        parts.append(f"[{parameter.code_list}](#{parameter.code_list.lower()})")
    parts += ["repeats" if parameter.repeatable else None]
    parts += [f"such as `{parameter.example}`" if parameter.example else None]
    return ", ".join(part for part in parts if part)


def _appendices(parameter: Parameter) -> str:
    named = {
        "D1 (2023)" if parameter.number in D1_NUMBERS_OF_2023 else "D1": parameter.number in D1_NUMBERS,
        "D2": any(parameter.number in row.numbers for row in D2_ROWS.values()),
    }
    return ", ".join(name for name, holds in named.items() if holds)


def _row(parameter: Parameter) -> list[str]:
    return [
        parameter.number,
        f"`{parameter.xml_id}`" + " †" * parameter.own_xml_id,
        _name(parameter),
        _format(parameter),
        "yes" if parameter.core else "",
        _appendices(parameter),
        str(parameter.deadline or ("new in 2023" if parameter.added_in == 2023 else "")),
        f"No: withdrawn in {parameter.withdrawn_in}" if parameter.withdrawn else parameter.mandatory.words,
    ]


def _gauge_rows() -> Iterator[list[str]]:
    for pair in gauge_table().pairs:
        source = gauge_table().sources[pair.source]
        why = "*Inferred.* " * pair.inferred + pair.reason
        yield [pair.smaller, pair.larger, why, f"[{source.citation}]({source.address})"]


def page() -> str:
    known = catalogue()
    later = [p for p in known.parameters if not p.in_table_1]
    withdrawn = sum(p.withdrawn for p in known.parameters)
    parts = [
        _INTRODUCTION.format(
            in_force=len(known.parameters) - len(later) - withdrawn,
            withdrawn=withdrawn,
            added=sum(p.added_in == 2023 for p in known.parameters),
        ),
        "## Formats\n",
        _table(
            ("Format", "Written as"), ((name.replace("_", " "), how) for name, how in FORMAT_WORDS.items())
        ),
    ]
    header = ("Number", "XML id", "Name", "Format", "Core", "Appendix", "Deadline", "Mandatory")
    for place, heading in _HEADINGS.items():
        parts += [f"## {heading}\n", _table(header, (_row(p) for p in known.at(place) if p.in_table_1))]
    parts += ["## Beyond Table 1\n", _table(header[:4], (_row(p)[:4] for p in later))]
    parts += [_GAUGES, _table(("Vehicle", "Fits in", "Why", "Source"), _gauge_rows()), "## Code lists\n"]
    for name, codes in known.code_lists.items():
        parts += [f"### {name}\n", "; ".join(f"`{code}` {label}" for code, label in codes.items()) + "\n"]
    return "\n".join(parts)


if __name__ == "__main__":
    sys.stdout.buffer.write(page().encode())
