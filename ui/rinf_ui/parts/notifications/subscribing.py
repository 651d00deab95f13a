"""Subscribing, where a second press of the button adds nothing."""

from rinf_ui.client import Json
from rinf_ui.visitor import api


def subscribe(new: Json) -> Json:
    """The subscription, which is an earlier one if that has the same terms."""
    return api().post("/v1/subscriptions", new, reuse="true")
