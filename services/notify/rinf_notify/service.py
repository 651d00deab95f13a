"""The notify service."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING

from rinf_contracts.identity import Principal
from rinf_contracts.paging import Page, Window
from rinf_contracts.watches import VERDICTS_TOPIC
from rinf_domain.errors import UnavailableError
from rinf_notify.acknowledgements.service import Readership, readerships
from rinf_notify.announcements.gone_webhooks import tell_owner
from rinf_notify.announcements.network_lookup import NetworkLookup
from rinf_notify.announcements.reminders import Reminding
from rinf_notify.announcements.worker import Announcer, keep_verdicts
from rinf_notify.delivery.dispatcher import Dispatcher
from rinf_notify.delivery.errors import DeliveryError
from rinf_notify.delivery.guard import Guard
from rinf_notify.delivery.queue import Receiver
from rinf_notify.delivery.receivers import Channel
from rinf_notify.delivery.secret_keys import SecretKeys
from rinf_notify.delivery.stored_secrets import encrypt_stored
from rinf_notify.inbox.event_streams import Feed
from rinf_notify.inbox.retention import InboxRetention
from rinf_notify.inbox.service import Inbox
from rinf_notify.inbox_names import org_of
from rinf_notify.models import NewSubscription, Notification, Subscription
from rinf_notify.schema import SCHEMA
from rinf_notify.settings import NotifySettings
from rinf_notify.subscriptions.repository import Subscriptions
from rinf_notify.subscriptions.validation import Resolver
from rinf_runtime.messaging.consumer import Consumer
from rinf_runtime.service import Context, FollowingService
from rinf_runtime.settings import load

if TYPE_CHECKING:
    from rinf_notify.delivery.webhooks import Webhooks
    from rinf_runtime.http.api import Api


class NotifyService(FollowingService):
    def __init__(self, context: Context) -> None:
        self.settings = load(NotifySettings)
        self.guard = Guard(self.settings.webhook_allow)
        super().__init__(context, SCHEMA)
        store, now = self.store, context.now
        self._keys = SecretKeys(context.folder, self.settings.webhook_keys)
        encrypt_stored(store, self._keys)
        self.subscriptions = Subscriptions(store, now, self._keys)
        self.inbox, self.feed = Inbox(store, now), Feed(store)
        self._network = NetworkLookup(store, self.mirror)
        self._resolver: Resolver | None = None
        shared = (store, self.mirror, self._network, self.subscriptions, now, self.settings.digest_hour_utc)
        verdicts = Consumer(store, context.log, VERDICTS_TOPIC, keep_verdicts)
        self.workers += [verdicts, Announcer(*shared), Reminding(*shared)]
        tell = partial(tell_owner, digest_hour_utc=self.settings.digest_hour_utc)
        self.dispatchers = [Dispatcher(store, channel, self._send, now, tell) for channel in Channel]
        self.retention = InboxRetention(store, now, self.settings.inbox_retention_days)
        self.server_workers += [self.feed, *self.dispatchers, self.retention]

    def subscribe(self, new: NewSubscription, caller: Principal, *, reuse: bool = False) -> Subscription:
        org_of(caller)
        if new.webhook is not None:
            self.guard.check(new.webhook)
        if new.email is not None:
            from rinf_notify.delivery.mail import check_address

            check_address(new.email, self.settings)
        self.catch_up()
        resolver = self._resolver
        if resolver is None or resolver.revision != self.mirror.head():
            resolver = self._resolver = Resolver(self.mirror.snapshot(), self._network.lines().datasets)
        resolved = resolver.resolved(new, self.context.today())
        return self.subscriptions.add(resolved, caller, resolver.line_publishers(resolved), reuse=reuse)

    def readerships(self, caller: Principal, window: Window, revision: int | None = None) -> Page[Readership]:
        return readerships(self.store, self.mirror, org_of(caller), window, revision)

    @cached_property
    def _webhooks(self) -> "Webhooks":
        from rinf_notify.delivery.webhooks import Webhooks

        return Webhooks(self.guard, self.settings.delivery_timeout_s)

    def _send(self, receiver: Receiver, notifications: Sequence[Notification]) -> None:
        if receiver.channel == Channel.WEBHOOK:
            try:
                secret = self._keys.decrypt(receiver.secret or "")
            except UnavailableError as error:
                raise DeliveryError(error.message) from None
            self._webhooks.send(receiver._replace(secret=secret), notifications)
        else:
            from rinf_notify.delivery.mail import Mail

            Mail(self.settings, self.context.now).send(receiver, notifications)

    def apis(self) -> list["Api"]:
        """The HTTP routes of each feature. A command does not load them."""
        from rinf_notify.acknowledgements import api as acknowledgements
        from rinf_notify.inbox import api as inbox
        from rinf_notify.subscriptions import api as subscriptions

        return [acknowledgements.routes(self), inbox.routes(self), subscriptions.routes(self)]
