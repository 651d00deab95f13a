"""Which subscriptions to lines, points, areas and managers a revision concerns."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

from rinf_contracts.geometry import Area
from rinf_notify.model import Subscription
from rinf_notify.narrowing import wanted
from rinf_notify.scenes import Scene
from rinf_notify.selections import Selection
from rinf_notify.terms import Whereabouts

Filed = Mapping[str, Collection[Subscription]]


def terms_met(scene: Scene) -> set[str]:
    return {term for place in scene.places for term in (*place.exact_terms, *place.area_terms)}


def matches(scene: Scene, filed: Filed) -> Iterator[tuple[Subscription, Selection]]:
    """`filed` holds the subscriptions under the scene's terms. Each is looked at once for a term."""
    under: defaultdict[str, list[Whereabouts]] = defaultdict(list)
    for place in scene.places:
        for term in filed.keys() & (*place.exact_terms, *place.area_terms):
            under[term].append(place)
    for term, places in under.items():
        all_of_them = scene.changes.of_keys(place.key for place in places)
        for subscription in filed[term]:
            if _applies(subscription, scene):
                area = subscription.area
                within = scene.changes.of_keys(_inside(area.shape, places)) if area else all_of_them
                if within and (selection := within & wanted(subscription, scene.changes)):
                    yield subscription, selection


def _applies(subscription: Subscription, scene: Scene) -> bool:
    revision = scene.revision
    return subscription.since < revision.number and subscription.dataset in (None, revision.dataset)


def _inside(area: Area, places: list[Whereabouts]) -> Iterator[str]:
    return (place.key for place in places if any(map(area.touches, place.paths)))
