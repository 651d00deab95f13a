"""What an undertaking wants to be told about."""

import streamlit as st

from rinf_domain.languages import formats
from rinf_domain.languages.messages import marked, tr, tr_in
from rinf_ui import links, words
from rinf_ui.client import Json, ProblemError, given, segment
from rinf_ui.map.network import network
from rinf_ui.markup import alert, done, empty, filled, link, muted, tag, write
from rinf_ui.parts import catalogue, field_names, lists, points, time, vehicles
from rinf_ui.parts.notifications import subscribing
from rinf_ui.visitor import api


def show() -> None:
    time.heading(
        tr("Subscriptions"), tr("You hear of changes in your inbox and, if you wish, by mail or webhook.")
    )
    links.tabs("tab", {marked("Yours"): _listed, marked("New subscription"): _form})


def _listed() -> None:
    page = lists.paged("/v1/subscriptions")
    if not page["items"]:
        check = link(tr("Check a route"), links.address("route"))
        empty(tr("No subscriptions"), filled(tr("{check_a_route} and press Subscribe."), check_a_route=check))
    for each in page["items"]:
        with st.container(border=True):
            _card(each)
    lists.pager(page)


def _card(subscription: Json) -> None:
    key, off = subscription["id"], subscription.get("webhook_switched_off_at")
    path = f"/v1/subscriptions/{segment(key)}"
    write(tag("h3", subscription["name"]), muted(" · ".join(_terms(subscription))))
    if off:
        said = tr("The webhook answered 410 (Gone), and is off since {time}.", time=words.instant(off))
        alert("warning", said)
    with st.container(horizontal=True, gap="xsmall"):
        if (route := subscription.get("route")) and st.button(tr("Check it now"), key=f"check-{key}"):
            vehicles.check_route(route, subscription.get("vehicle"))
        if off and st.button(tr("Resume webhook"), key=f"resume-{key}", type="primary"):
            api().call("POST", f"{path}/resume-webhook")
            done(tr("The webhook is switched on, and gets what it has missed."))
        with st.popover(tr("Unsubscribe"), key=f"menu-{key}"):
            if st.button(tr("End this subscription"), key=f"remove-{key}"):
                api().call("DELETE", path)
                done(tr("You are no longer subscribed to {name}.", name=subscription["name"]))


def _terms(subscription: Json) -> list[str]:
    vehicle, parameters = subscription.get("vehicle"), subscription.get("parameters")
    name = vehicle and vehicles.name_of(vehicle)
    channels = filter(None, [tr("inbox"), subscription.get("email"), subscription.get("webhook")])
    return [
        *([tr("Vehicle: {name}", name=name)] if name and name not in subscription["name"] else []),
        tr("Only these parameters: {names}", names=", ".join(parameters))
        if parameters
        else tr("All parameters"),
        tr("Sent to: {channels}", channels=", ".join(channels)),
        tr(
            "Added on {day} by {user}",
            day=formats.day(subscription["created_at"]),
            user=subscription["created_by"],
        ),
    ]


def _form() -> None:
    left, right = st.columns(2, gap="large")
    with left:
        kinds = {
            "route": tr("A route"),
            "points": tr("Operational points"),
            "lines": tr("Lines"),
            "manager": tr("A manager's network"),
        }
        kind = links.choice(tr("What to watch"), "kind", kinds, "route") or "route"
        new = _scope(kind)
        st.caption(tr("To watch an area, pick it on the map and press Subscribe."))
    with right:
        labels = catalogue.labels()
        new["name"] = st.text_input(tr("Name"), placeholder=tr("Optional"))
        new["parameters"] = st.multiselect(
            tr("Only these parameters"),
            list(labels),
            format_func=labels.__getitem__,
            placeholder=tr("All"),
            select_all=False,
        )
        new["email"] = st.text_input(tr("Mail address"), placeholder=tr("Optional"))
        daily = st.checkbox(tr("One mail a day"), disabled=not new["email"])
        new["digest"] = daily and bool(new["email"])
        new["webhook"] = st.text_input(tr("Webhook address"), placeholder=tr("Optional"))
    if st.button(tr("Subscribe"), type="primary", disabled=not new[kind]):
        try:
            with field_names.labelled():
                made = subscribing.subscribe(given(new))
        except ProblemError as error:
            points.offer(error, "from", "to", "via", "points")
            return
        said = [tr("You are subscribed to {name}.", name=made["name"])]
        if secret := made.get("webhook_secret"):
            said.append(tr("Note the webhook's secret now: {secret}", secret=secret))
        links.put(**dict.fromkeys(set(st.query_params) - set(links.KEPT)))
        done(" ".join(said))


def _scope(kind: str) -> Json:
    found, typing = network(*time.now()), tr("Type a name")
    if kind == "route":
        ends = {
            "from": points.one(tr_in("place", "From"), "from", found, placeholder=typing),
            "to": points.one(tr_in("place", "To"), "to", found, placeholder=typing),
        }
        route = {**ends, "via": points.several(tr("Via"), "via", found)}
        vehicle = vehicles.choose(tr("None: every change on the route"))
        return {"route": route if all(ends.values()) else None, "vehicle": vehicle}
    if kind == "points":
        return {"points": points.several(tr("Operational points"), "points", found)}
    if kind == "lines":
        typing = tr("Type a line's national number")
        return {"lines": links.choices(tr("Lines"), "lines", {}, accept_new_options=True, placeholder=typing)}
    example = tr("Such as {example}", example="0054")
    return {"manager": links.text(tr("Manager code"), "manager", placeholder=example)}
