"""The gettext catalogues that come with the package. They are compiled when first used."""

import gettext
from functools import cache
from importlib.resources import files
from io import BytesIO
from typing import TYPE_CHECKING, Literal

from rinf_domain.languages.current import ENGLISH

if TYPE_CHECKING:
    from babel.messages.catalog import Catalog

# `messages` are marked in the source. `sentences` are what the services write: see `sentences.py`.
TextDomain = Literal["messages", "sentences"]


@cache
def po_catalogue(code: str, text_domain: TextDomain) -> "Catalog":
    from babel.messages.pofile import read_po

    source = files(__package__) / "locales" / code / f"{text_domain}.po"
    return read_po(BytesIO(source.read_bytes()), locale=code, abort_invalid=True)


@cache
def translations(code: str, text_domain: TextDomain) -> gettext.NullTranslations:
    if code == ENGLISH:
        return gettext.NullTranslations()
    from babel.messages.mofile import write_mo

    compiled = BytesIO()
    write_mo(compiled, po_catalogue(code, text_domain))
    return gettext.GNUTranslations(BytesIO(compiled.getvalue()))
