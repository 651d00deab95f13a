"""The demo's entries in the directory of organisations. example.org is reserved for examples (RFC 2606)."""

from datetime import date

from rinf_cli.session import operator
from rinf_cli.wiring import System
from rinf_domain.ownership.organisations import OrganisationDetails
from rinf_ingest.ownership.service import OwnershipService

_ENTRIES = {
    "9901": OrganisationDetails(name="Demo Rail Czechia", contact="czechia@example.org"),
    "9902": OrganisationDetails(name="Demo Rail Slovakia", contact="slovakia@example.org"),
    "9903": OrganisationDetails(name="Demo Rail Austria", contact="austria@example.org"),
    "9904": OrganisationDetails(name="Demo Rail Hungary", contact="hungary@example.org"),
    "9905": OrganisationDetails(name="Demo Regional Hungary", contact="regional-hu@example.org"),
    "9906": OrganisationDetails(name="Demo Regional Czechia", contact="regional-cz@example.org"),
    "DEMO-RU": OrganisationDetails(name="Demo Trains", contact="trains@example.org"),
}


def add_organisations(system: System, _: date) -> None:
    """Leaves alone an organisation that has a name already: the demo's administrator may have given it."""
    directory = OwnershipService(system.ingest)
    named = {known.code for known in directory.organisations() if known.name}
    for code, details in _ENTRIES.items():
        if code not in named:
            directory.put_organisation(code, details, operator())
    system.settle("ingest", "registry")
