"""The methods for subscriptions and the inbox."""

from collections.abc import Mapping
from typing import Any

from rinf.features.reading import listed
from rinf.inputs import VehicleInput, segment, vehicle_of
from rinf.listing import Listing
from rinf.transport import Transport
from rinf.types import AnnouncedChange, Notification, Subscription


class SubscriptionMethods:
    _transport: Transport

    def subscribe(
        self, fields: Mapping[str, Any], *, vehicle: VehicleInput | None = None, reuse: bool = False
    ) -> Subscription:
        """Be told of changes, with the fields of `POST /v1/subscriptions`, such as `{"lines": ["L1"]}`.

        With `reuse`, an earlier subscription with the same fields is returned, and none is added.
        """
        body = {**fields} if vehicle is None else {**fields, "vehicle": vehicle_of(vehicle)}
        return self._transport.ask(Subscription, "POST", "subscriptions", {"reuse": reuse or None}, body)

    def subscriptions(self) -> Listing[Subscription]:
        return listed(self._transport, Subscription, "subscriptions", {})

    def unsubscribe(self, subscription_id: str) -> None:
        """Its notifications stay in the inbox."""
        self._transport.request("DELETE", f"subscriptions/{segment(subscription_id)}")

    def notifications(self, *, acknowledged: bool | None = None) -> Listing[Notification]:
        """Your inbox, the latest revision first. Each entry is abridged."""
        return listed(self._transport, Notification, "notifications", {"acknowledged": acknowledged})

    def notification(self, notification_id: str) -> Notification:
        """With all its verdicts and notices."""
        return self._transport.ask(Notification, "GET", f"notifications/{segment(notification_id)}")

    def notified_changes(self, notification_id: str) -> Listing[AnnouncedChange]:
        """All the changes that a notification is about."""
        return listed(
            self._transport, AnnouncedChange, f"notifications/{segment(notification_id)}/changes", {}
        )

    def acknowledge(self, notification: Notification) -> Notification:
        """Say that you have read it. This is refused if a later edition has come meanwhile."""
        path = f"notifications/{segment(notification.id)}/acknowledge"
        return self._transport.ask(Notification, "POST", path, {"edition": notification.edition})
