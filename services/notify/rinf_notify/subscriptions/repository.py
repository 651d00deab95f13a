"""Keeps the subscriptions, their index, and the route service's watches in step."""

import uuid
from collections.abc import Iterable

import msgspec
import sqlalchemy as sa

from rinf_contracts.identity import Principal
from rinf_contracts.paging import Page, Window
from rinf_contracts.watches import WATCHES_KEY, WATCHES_TOPIC, Unwatch, Watch
from rinf_domain.errors import ConflictError, NotFoundError
from rinf_notify.delivery import receivers
from rinf_notify.delivery.secret_keys import SecretKeys
from rinf_notify.inbox_names import org_of
from rinf_notify.models import NewSubscription, Subscription, read_subscription
from rinf_notify.schema import interests, subscriptions
from rinf_notify.sql import WANTED, count, execute_for, rows_for
from rinf_notify.subscriptions.index_terms import terms_of
from rinf_runtime.caches import Recent
from rinf_runtime.messaging import outbox
from rinf_runtime.messaging.message_log import outgoing
from rinf_runtime.service import Clock
from rinf_runtime.storage import mirror_tables
from rinf_runtime.storage.store import Store

MOST_SUBSCRIPTIONS = 10_000

_COUNT_OF_ORG = sa.select(sa.func.count()).where(subscriptions.c.org == sa.bindparam("org"))
_FILED = sa.select(interests).where(interests.c.term.in_(WANTED))
_EXISTING = sa.select(subscriptions.c.id).where(subscriptions.c.id.in_(WANTED))
_STORED = sa.select(subscriptions.c.subscription).where(subscriptions.c.id.in_(WANTED))
_WITH_ROUTES = (
    sa.select(subscriptions.c.org).where(subscriptions.c.org.in_(WANTED), subscriptions.c.watched).distinct()
)
_UNFILE = interests.delete().where(
    interests.c.term == sa.bindparam("term"), interests.c.subscription == sa.bindparam("subscription")
)


class Subscriptions:
    def __init__(self, store: Store, now: Clock, keys: SecretKeys | None = None) -> None:
        self._store, self._now, self._keys = store, now, keys
        # A subscription is never edited, so only whether it still exists has to be asked.
        self._read: Recent[str, Subscription] = Recent(100_000)

    def add(
        self,
        resolved: NewSubscription,
        caller: Principal,
        line_publishers: tuple[str, ...] = (),
        *,
        reuse: bool = False,
    ) -> Subscription:
        """Only `reuse` hands out an earlier one: a program that ends its own must not end a colleague's."""
        org = org_of(caller)
        with self._store.write(waking=False) as connection:
            if reuse and (held := _equal(connection, org, resolved, line_publishers)):
                renewed = msgspec.structs.replace(held, created_at=self._now())
                secret = receivers.register(connection, renewed, self._keys)
                return msgspec.structs.replace(held, webhook_secret=secret)
            if connection.execute(_COUNT_OF_ORG, {"org": org}).scalar_one() >= MOST_SUBSCRIPTIONS:
                raise ConflictError(f"An organisation has at most {MOST_SUBSCRIPTIONS:,} subscriptions.")
            made = Subscription(
                **msgspec.structs.asdict(resolved),
                id=str(uuid.uuid4()),
                org=org,
                line_publishers=line_publishers,
                created_by=caller.user,
                created_at=self._now(),
                since=mirror_tables.head(connection),
            )
            webhook, mailbox = receivers.named_by(made)
            row = {"id": made.id, "org": org, "created_at": made.created_at, "since": made.since}
            row |= {"watched": bool(made.route), "webhook": webhook, "mailbox": mailbox}
            connection.execute(subscriptions.insert(), {**row, "subscription": msgspec.json.encode(made)})
            execute_for(connection, interests.insert(), _interests(made))
            secret = receivers.register(connection, made, self._keys)
            if made.route:
                day = made.created_at.date()
                watch = Watch(
                    id=made.id, org=org, route=made.route, vehicle=made.vehicle, since=made.since, day=day
                )
                outbox.send(connection, [outgoing(WATCHES_TOPIC, WATCHES_KEY, watch)])
        return msgspec.structs.replace(made, webhook_secret=secret)

    def remove(self, subscription_id: str, caller: Principal) -> Subscription:
        """Its notifications stay in the inbox."""
        with self._store.write() as connection:
            ended = _own(connection, subscription_id, caller)
            connection.execute(subscriptions.delete().filter_by(id=ended.id))
            execute_for(connection, _UNFILE, _interests(ended))
            receivers.forget(connection, ended)
            if ended.route:
                outbox.send(connection, [outgoing(WATCHES_TOPIC, WATCHES_KEY, Unwatch(ended.id))])
        return ended

    def get(self, subscription_id: str, caller: Principal) -> Subscription:
        with self._store.read() as connection:
            return _with_webhook_state(connection, [_own(connection, subscription_id, caller)])[0]

    def resume_webhook(self, subscription_id: str, caller: Principal) -> Subscription:
        """For every subscription that names the same address. Where nothing is off, nothing happens."""
        with self._store.write() as connection:
            subscription = _own(connection, subscription_id, caller)
            if webhook := receivers.named_by(subscription)[0]:
                receivers.switch_on(connection, webhook, self._now())
        return subscription

    def page(self, caller: Principal, window: Window) -> Page[Subscription]:
        own = subscriptions.c.org == org_of(caller)
        query = sa.select(subscriptions.c.subscription).where(own).offset(window.offset).limit(window.limit)
        with self._store.read() as connection:
            rows = connection.execute(query.order_by(subscriptions.c.created_at.desc(), subscriptions.c.id))
            found = _with_webhook_state(connection, list(map(read_subscription, rows.scalars().all())))
            return window.holding(found, count(connection, subscriptions, own))

    def filed_under(self, terms: Iterable[str]) -> dict[str, list[Subscription]]:
        with self._store.read() as connection:
            rows = list(rows_for(connection, _FILED, terms))
            found = self._loaded(connection, {subscription_id for _, subscription_id in rows})
        filed: dict[str, list[Subscription]] = {}
        for term, subscription_id in rows:
            if subscription_id in found:
                filed.setdefault(term, []).append(found[subscription_id])
        return filed

    def by_id(self, ids: Iterable[str]) -> dict[str, Subscription]:
        """Those that have not been ended."""
        if not (wanted := set(ids)):
            return {}
        with self._store.read() as connection:
            return self._loaded(connection, {row.id for row in rows_for(connection, _EXISTING, wanted)})

    def orgs_with_routes(self, orgs: Iterable[str]) -> set[str]:
        with self._store.read() as connection:
            return {row.org for row in rows_for(connection, _WITH_ROUTES, orgs)}

    def _loaded(self, connection: sa.Connection, ids: set[str]) -> dict[str, Subscription]:
        found = {one.id: one for one in map(self._read.get, ids) if one}
        for row in rows_for(connection, _STORED, ids - found.keys()):
            subscription = read_subscription(row.subscription)
            found[subscription.id] = self._read.put(subscription.id, subscription)
        return found


def _equal(
    connection: sa.Connection, org: str, new: NewSubscription, line_publishers: tuple[str, ...]
) -> Subscription | None:
    query = sa.select(subscriptions.c.subscription).filter_by(org=org, watched=bool(new.route))
    for held in map(read_subscription, connection.execute(query).scalars().all()):
        if held.line_publishers == line_publishers and all(
            getattr(held, field) == getattr(new, field) for field in NewSubscription.__struct_fields__
        ):
            return held
    return None


def _own(connection: sa.Connection, subscription_id: str, caller: Principal) -> Subscription:
    query = sa.select(subscriptions.c.subscription).filter_by(id=subscription_id, org=org_of(caller))
    if (stored := connection.execute(query).scalar()) is None:
        raise NotFoundError(f"Your organisation has no subscription {subscription_id!r}.")
    return read_subscription(stored)


def _with_webhook_state(connection: sa.Connection, stored: list[Subscription]) -> list[Subscription]:
    webhooks = [receivers.named_by(one)[0] or "" for one in stored]
    off = receivers.switched_off(connection, set(webhooks))
    return [
        msgspec.structs.replace(one, webhook_switched_off_at=off.get(webhook))
        for one, webhook in zip(stored, webhooks, strict=True)
    ]


def _interests(subscription: Subscription) -> list[dict[str, str]]:
    return [{"term": term, "subscription": subscription.id} for term in terms_of(subscription)]
