"""The visitor's language: the link's, else the one chosen before, else the browser's."""

from collections.abc import Mapping

import streamlit as st
from markupsafe import Markup
from streamlit.runtime.scriptrunner import get_script_run_ctx

from rinf_domain.languages.current import (
    ENGLISH,
    LANGUAGES,
    language,
    preferred_language,
    set_fallback,
    set_language,
)
from rinf_domain.languages.messages import tr
from rinf_ui import links
from rinf_ui.markup import EMPTY, tag

# `browser.js` sets it when the switch is used.
COOKIE = "rinf_language"
_KEY = "language"


def of_request(named: str | None, cookies: Mapping[str, str], headers: Mapping[str, str]) -> str:
    chosen = (code for code in (named, cookies.get(COOKIE)) if code in LANGUAGES)
    return next(chosen, None) or preferred_language(headers.get("Accept-Language"))


def settle() -> None:
    """For this run of the page, and for the session."""
    named = links.read(links.LANGUAGE)
    if named not in LANGUAGES:
        named = st.session_state.get(_KEY)
    st.session_state[_KEY] = of_request(named, st.context.cookies, st.context.headers)
    set_language(st.session_state[_KEY])
    set_fallback(_of_session)


def _of_session() -> str:
    """Callbacks, fragments and dialogs run on new threads, before the shell or without it."""
    in_session = get_script_run_ctx(suppress_warning=True) is not None
    return str(st.session_state.get(_KEY, ENGLISH)) if in_session else ENGLISH


def switch() -> Markup:
    """`browser.js` adds the rest of the page's address to the link that is followed."""
    option = Markup('<a href="?{0}={1}" target="_self" lang="{1}" hreflang="{1}">{2}</a>')
    options = EMPTY.join(option.format(links.LANGUAGE, code, name) for code, name in LANGUAGES.items())
    return Markup(
        '<details class="languages"><summary title="{0}" aria-label="{0}">{1}</summary>{2}</details>'
    ).format(tr("Language"), language().upper(), tag("div", options))


def note() -> Markup | None:
    if language() == ENGLISH:
        return None
    text = tr("Translated by a model, and not reviewed. If in doubt, read the English.")
    return tag("p", text, css="translation-note")
