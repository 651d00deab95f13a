"""What surrounds every page: the menu, the account, and the last word on errors."""

import importlib
import logging
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import streamlit as st

from rinf_contracts.identity import Role
from rinf_contracts.staleness import stale_notice
from rinf_domain.languages import formats
from rinf_domain.languages.messages import marked, tr
from rinf_domain.languages.sentences import translated
from rinf_ui import browser_words, language_choice, links
from rinf_ui.client import Client, ProblemError, stale_at_revision
from rinf_ui.markup import alert, empty, filled, lines, link, muted, pill, tag, write
from rinf_ui.parts.notifications import unread
from rinf_ui.settings import ASSETS, settings
from rinf_ui.visitor import Visitor, recognise, visitor

_log = logging.getLogger(__name__)
_SCRIPT = (ASSETS / "browser.js").read_text(encoding="utf-8")
_UNDERTAKING, _MANAGER = (Role.UNDERTAKING,), (Role.MANAGER,)
_PUBLISHER, _AUDITOR = (Role.MANAGER, Role.NATIONAL_ENTITY), (Role.AUDITOR,)
_UNDERTAKING_MENU, _MANAGER_MENU = marked("Undertaking"), marked("Manager")
_AUDIT_MENU, _MORE_MENU = marked("Audit"), marked("More")
_ROLE_NAMES = {
    Role.UNDERTAKING: marked("railway undertaking"),
    Role.MANAGER: marked("infrastructure manager"),
    Role.NATIONAL_ENTITY: marked("national entity"),
    Role.AUDITOR: marked("auditor"),
    Role.ADMIN: marked("admin"),
}


class MenuEntry(NamedTuple):
    """`name` is the page's address. With underscores it is its module in `views`, unless `view` names one."""

    name: str
    title: str
    icon: str
    menu: str = ""
    roles: tuple[Role, ...] = ()
    view: str = ""

    def admits(self, who: Visitor) -> bool:
        return not self.roles or who.has(*self.roles)


PAGES = (
    MenuEntry("network", marked("Map"), "map"),
    MenuEntry("route", marked("Route check"), "route"),
    MenuEntry("restrictions", marked("Restrictions"), "construction"),
    MenuEntry("compare", marked("Compare"), "difference"),
    MenuEntry("monitoring", marked("Monitoring"), "monitoring"),
    MenuEntry("inbox", marked("Inbox"), "inbox", "", (*_UNDERTAKING, *_MANAGER)),
    MenuEntry("timetable", marked("Find a path"), "timeline", _MORE_MENU),
    MenuEntry("layouts", marked("Station plans"), "alt_route", _MORE_MENU),
    MenuEntry("trains", marked("Trains and conflicts"), "departure_board", _MORE_MENU),
    MenuEntry("reach", marked("A vehicle's reach"), "share_location", _MORE_MENU),
    MenuEntry("etcs", marked("ETCS design check"), "rule", _MORE_MENU),
    MenuEntry("verify", marked("Verify a certificate"), "verified", _MORE_MENU),
    MenuEntry("data", marked("Datasets and downloads"), "database", _MORE_MENU),
    MenuEntry("organisations", marked("Organisations"), "contacts", _MORE_MENU),
    MenuEntry("fleet", marked("Fleet"), "train", _UNDERTAKING_MENU, _UNDERTAKING),
    MenuEntry("subscriptions", marked("Subscriptions"), "notifications", _UNDERTAKING_MENU, _UNDERTAKING),
    MenuEntry("certificates", marked("Certificates"), "workspace_premium", _UNDERTAKING_MENU, _UNDERTAKING),
    MenuEntry("paths", marked("Path requests"), "schedule", _UNDERTAKING_MENU, _UNDERTAKING),
    MenuEntry("questions", marked("Questions"), "help", _UNDERTAKING_MENU, _UNDERTAKING),
    MenuEntry("evidence", marked("Own evidence"), "attach_file", _UNDERTAKING_MENU, _UNDERTAKING),
    MenuEntry("upload", marked("Upload a file"), "upload", _MANAGER_MENU, _PUBLISHER),
    MenuEntry("edit", marked("Edit a value"), "edit", _MANAGER_MENU, _MANAGER),
    MenuEntry("gaps", marked("Gaps and statements"), "playlist_add_check", _MANAGER_MENU, _MANAGER),
    MenuEntry("manager-questions", marked("Questions to you"), "help", _MANAGER_MENU, _MANAGER, "questions"),
    MenuEntry("restrict", marked("Add a restriction"), "construction", _MANAGER_MENU, _MANAGER),
    MenuEntry("lineside", marked("Lineside data"), "traffic", _MANAGER_MENU, _MANAGER),
    MenuEntry("shapes", marked("Line shapes"), "polyline", _MANAGER_MENU, _MANAGER),
    MenuEntry("documents", marked("Documents"), "description", _MANAGER_MENU, _PUBLISHER),
    MenuEntry(
        "path-desk", marked("Requests for paths"), "schedule", _MANAGER_MENU, _MANAGER, "path_allocation"
    ),
    MenuEntry("agreements", marked("Agreements"), "handshake", _MANAGER_MENU, _PUBLISHER),
    MenuEntry("submissions", marked("Submissions"), "history", _MANAGER_MENU, (*_PUBLISHER, *_AUDITOR)),
    MenuEntry("activity", marked("Activity log"), "list_alt", _AUDIT_MENU, _AUDITOR),
    MenuEntry("report", marked("Time-travel report"), "history", _AUDIT_MENU, _AUDITOR),
    MenuEntry("log-check", marked("Verify the log"), "verified_user", _AUDIT_MENU, _AUDITOR),
    MenuEntry("users", marked("Users"), "group", "", (Role.ADMIN,)),
)


def show() -> None:
    st.set_page_config(page_icon=ASSETS / "icon.svg", layout="wide")
    st.logo(str(ASSETS / "logo.svg"), size="large")
    st.html(ASSETS / "style.css")
    language_choice.settle()
    _guarded(recognise)
    who = visitor()
    menus: dict[str, list[st.Page]] = {}
    pages = st.session_state["pages"] = {}
    for entry in PAGES:
        title = tr(entry.title)
        pages[entry.name] = st.Page(
            _runner(entry),
            title=unread.counted(title) if entry.name == "inbox" and entry.admits(who) else title,
            icon=f":material/{entry.icon}:",
            url_path=entry.name,
            default=entry is PAGES[0],
            # A hidden page still answers its link, and asks the user to sign in.
            visibility="visible" if entry.admits(who) else "hidden",
        )
        audit_only = entry.menu == _MANAGER_MENU and who.has(*_AUDITOR) and not who.has(*_PUBLISHER)
        menus.setdefault(_AUDIT_MENU if audit_only else entry.menu, []).append(pages[entry.name])
    menus[_MORE_MENU] = menus.pop(_MORE_MENU)
    page = st.navigation({tr(name): own for name, own in menus.items()}, position="top")
    st.set_page_config(page_title=f"{page.title} · {tr('Register of Infrastructure')}")
    _carry_time(page.url_path)
    with st.container(key="account"):
        _account(who)
        st.html(f"<script>{_SCRIPT}</script>", unsafe_allow_javascript=True)
    notices = st.container(key="done")
    with notices:
        if message := st.session_state.pop("done", None):
            alert("good", message)
    stale_at_revision.set(None)
    _guarded(page.run)
    if (revision := stale_at_revision.get()) is not None:
        with notices:
            alert("warning", translated(stale_notice(revision)))
    st.session_state["time"] = (page.url_path, {name: links.read(name) for name in links.KEPT})


def _runner(entry: MenuEntry) -> Callable[[], None]:
    def run() -> None:
        if entry.admits(visitor()):
            importlib.import_module(f"rinf_ui.views.{entry.view or entry.name.replace('-', '_')}").show()
            return
        roles = formats.listed((tr(_ROLE_NAMES[role]) for role in entry.roles), either=True)
        advice = (
            tr("Ask an administrator for that role.") if visitor().user else link(tr("Sign in"), "sign-in")
        )
        empty(tr("{page} needs the role {roles}", page=tr(entry.title), roles=roles), advice)

    return run


def _guarded(work: Callable[[], object]) -> None:
    try:
        work()
    except ProblemError as error:
        alert("bad", translated(error.message))
    except Exception:
        _log.exception("A page failed")
        advice = tr("This page failed. Reload it, or go {back_to_the_map}. The cause is logged.")
        alert("bad", filled(advice, back_to_the_map=link(tr("back to the map"), links.address(""))))


def _carry_time(path: str) -> None:
    """Streamlit empties the address when the page changes."""
    before, time = st.session_state.get("time", (path, {}))
    if before != path and not st.query_params:
        links.put(**time)


def _account(who: Visitor) -> None:
    try:
        demo = _is_demo(settings().api_url)
    except ProblemError:
        demo = False
    acts_for = who.org or who.member_state
    write(
        tag(
            "nav",
            pill(tr("Illustrative demo data: never use it to run a train"), "warning") if demo else None,
            muted(lines([who.user, acts_for])) if who.user else None,
            language_choice.switch(),
            link(tr("Sign out"), "sign-out") if who.user else link(tr("Sign in"), "sign-in"),
            css="account",
        ),
        language_choice.note(),
        browser_words.carrier(),
    )


@lru_cache(maxsize=8)
def _is_demo(_api_url: str) -> bool:
    return bool(Client().get("/v1/sign-in")["demo_data"])
