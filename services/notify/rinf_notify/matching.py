"""Which subscriptions to lines, points, areas and managers a revision concerns."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

from rinf_notify.model import Subscription
from rinf_notify.narrowing import wanted
from rinf_notify.scenes import Scene
from rinf_notify.selections import Selection, joined
from rinf_notify.terms import Whereabouts

Filed = Mapping[str, Collection[Subscription]]


def terms_met(scene: Scene) -> set[str]:
    return {term for place in scene.places for term in (*place.exact_terms, *place.area_terms)}


def matches(scene: Scene, filed: Filed) -> Iterator[tuple[Subscription, Selection]]:
    """`filed` holds the subscriptions under the scene's terms. Each is looked at once for a term."""
    under: defaultdict[str, Selection] = defaultdict(int)
    near: defaultdict[str, list[Whereabouts]] = defaultdict(list)
    for place in scene.places:
        for term in filed.keys() & place.exact_terms:
            under[term] |= scene.changes.by_element[place.key]
        for term in filed.keys() & place.area_terms:
            near[term].append(place)
    for term in (*under, *near):
        for subscription in filed[term]:
            if _applies(subscription, scene):
                within = under[term] if term in under else _inside(subscription, near[term], scene)
                if within and (selection := within & wanted(subscription, scene.changes)):
                    yield subscription, selection


def _applies(subscription: Subscription, scene: Scene) -> bool:
    revision = scene.revision
    return subscription.since < revision.number and subscription.dataset in (None, revision.dataset)


def _inside(subscription: Subscription, places: list[Whereabouts], scene: Scene) -> Selection:
    area = subscription.area
    inside = (place for place in places if area and any(map(area.shape.touches, place.paths)))
    return joined(scene.changes.by_element[place.key] for place in inside)
