"""What a manager may know of its changes' readers."""

from rinf_contracts.identity import Role
from rinf_contracts.paging import Page
from rinf_notify.acknowledgements import Readership
from rinf_notify.api._params import OfRevision
from rinf_notify.service import NotifyService
from rinf_runtime.http.api import Api, Caller
from rinf_runtime.http.params import Paging


def routes(service: NotifyService) -> Api:
    api = Api("Notifications")

    @api.get("/v1/acknowledgements", action="acknowledgement.list", roles=[Role.MANAGER])
    def list_acknowledgements(
        caller: Caller, window: Paging, revision: OfRevision = None
    ) -> Page[Readership]:
        """For each of your revisions, how many organisations were told, and which have acknowledged."""
        return service.readerships(caller, window, revision)

    return api
