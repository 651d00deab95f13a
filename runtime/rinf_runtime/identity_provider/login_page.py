"""The local issuer's login page. It has no script, and loads nothing."""

from collections.abc import Iterable
from html import escape

from rinf_contracts.role_names import ROLE_NAMES
from rinf_domain.languages.current import language, preferred_language
from rinf_domain.languages.messages import tr
from rinf_domain.languages.sentences import translated
from rinf_runtime.auth.users import User

HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",
}

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; background: #f3f5f8; color: #1b2533; margin: 0 }
main { max-width: 24rem; margin: 6vh auto; padding: 1.5rem 2rem 2rem; background: #fff; border-radius: .5rem }
h1 { font-size: 1.5rem; margin: 0 } h2 { font-size: 1rem; margin: 1.5rem 0 0 }
p, small { color: #4a5668; margin: 0 } label, small { display: block } label { margin-top: .75rem }
input, button { box-sizing: border-box; width: 100%; padding: .5rem .75rem; font: inherit;
  border-radius: .3rem }
input { border: 1px solid #7b8798 }
button { margin-top: 1rem; border: 1px solid #14508c; background: #14508c; color: #fff; cursor: pointer }
button[name] { margin-top: .5rem; background: #fff; color: #14508c; text-align: left }
[role=alert] { margin-top: 1rem; padding: .5rem .75rem; background: #fdecec; color: #8f1d1d }
"""


def page_language(ui_locales: str | None, accept_language: str | None) -> str:
    """What the client asks for (OpenID Connect Core, 3.1.2.1) goes before the browser's own setting."""
    return preferred_language(",".join([*(ui_locales or "").split(), accept_language or ""]))


def login_page(action: str, demo_users: Iterable[User], name: str = "", refusal: str | None = None) -> str:
    form = f'<form method="post" action="{escape(action)}">'
    if demo := "".join(map(_demo_button, demo_users)):
        demo = f"<h2>{tr('Try the demo as')}</h2>{form}{demo}</form><h2>{tr('Or use an account')}</h2>"
    return _page(
        refusal,
        f"{demo}{form}<label>{tr('User name')}"
        f'<input name="username" value="{escape(name)}" autocomplete="username" '
        'autocapitalize="none" required>'
        f"</label><label>{tr('Password')}"
        '<input name="password" type="password" autocomplete="current-password" required>'
        f"</label><button>{tr('Sign in')}</button></form>",
    )


def refusal_page(refusal: str) -> str:
    return _page(refusal, "")


def _demo_button(user: User) -> str:
    role = tr(ROLE_NAMES[user.roles[0]])
    acts_for = user.org or user.member_state
    detail = (
        tr("{user}, for {organisation}", user=user.name, organisation=acts_for) if acts_for else user.name
    )
    return (
        f'<button name="username" value="{escape(user.name)}">{role}<small>{escape(detail)}</small></button>'
    )


def _page(refusal: str | None, body: str) -> str:
    alert = f'<p role="alert">{escape(translated(refusal))}</p>' if refusal else ""
    title, register = tr("Sign in"), tr("Register of Infrastructure")
    return (
        f'<!doctype html><html lang="{language()}"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{title} · {register}</title><style>{_STYLE}</style>"
        f"<main><h1>{title}</h1><p>{register}</p>{alert}{body}</main></html>"
    )
