"""The path requests that cross a manager's network."""

from rinf_domain.languages.messages import tr
from rinf_ui.parts import path_requests, time


def show() -> None:
    time.heading(
        tr("Requests for paths"),
        tr("Check your part of each request, and offer a draft. The register finds the nearest free path."),
    )
    path_requests.listing("path-desk", tr("Your inbox tells you when an undertaking submits one."))
