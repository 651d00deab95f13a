"""An undertaking's subscriptions."""

from typing import Annotated, Protocol

from fastapi import Query, Request

from rinf_contracts.identity import Principal, Role
from rinf_contracts.paging import Page
from rinf_notify.models import NewSubscription, Subscription
from rinf_notify.subscriptions.repository import Subscriptions
from rinf_runtime.http.api import Api, Caller, note
from rinf_runtime.http.params import Paging

_UNDERTAKINGS = [Role.UNDERTAKING]
_Reuse = Annotated[
    bool, Query(description="If you have a subscription with the same fields, answer with it and add none.")
]


class HasSubscriptions(Protocol):
    @property
    def subscriptions(self) -> Subscriptions: ...

    def subscribe(self, new: NewSubscription, caller: Principal, *, reuse: bool = False) -> Subscription: ...


def routes(service: HasSubscriptions) -> Api:
    api = Api("Notifications")

    @api.post("/v1/subscriptions", action="subscription.create", roles=_UNDERTAKINGS, status=201)
    def create_subscription(
        new: NewSubscription, caller: Caller, request: Request, reuse: _Reuse = False
    ) -> Subscription:
        """Be told of changes to a route, lines, points, an area or a manager's network."""
        made = service.subscribe(new, caller, reuse=reuse)
        note(request, subscription=made.id)
        return made

    @api.get("/v1/subscriptions", action="subscription.list", roles=_UNDERTAKINGS)
    def list_subscriptions(caller: Caller, window: Paging) -> Page[Subscription]:
        """Your organisation's subscriptions, the newest first."""
        return service.subscriptions.page(caller, window)

    @api.get("/v1/subscriptions/{id}", action="subscription.read", roles=_UNDERTAKINGS)
    def read_subscription(id: str, caller: Caller) -> Subscription:
        """One subscription."""
        return service.subscriptions.get(id, caller)

    @api.post("/v1/subscriptions/{id}/resume-webhook", action="subscription.resume", roles=_UNDERTAKINGS)
    def resume_webhook(id: str, caller: Caller) -> Subscription:
        """Switch on a webhook that answered 410, and send it what it has missed."""
        return service.subscriptions.resume_webhook(id, caller)

    @api.delete("/v1/subscriptions/{id}", action="subscription.delete", roles=_UNDERTAKINGS, status=204)
    def delete_subscription(id: str, caller: Caller) -> None:
        """End a subscription. Its notifications stay in the inbox."""
        service.subscriptions.remove(id, caller)

    return api
