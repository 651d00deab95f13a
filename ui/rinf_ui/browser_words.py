"""The words that the page's scripts show, and those of Streamlit's own widgets, which knows only English."""

import json

from markupsafe import Markup

from rinf_domain.languages.current import language
from rinf_domain.languages.messages import marked, tr

_WORDS = (
    marked("Zoom in"),
    marked("Zoom out"),
    marked("Loading the map…"),
    marked("Part of the map did not load. Reload the page."),
    marked("Choose an option"),
    marked("Choose options"),
    marked("Choose or add an option"),
    marked("Choose or add options"),
    marked("Add options"),
    marked("No options to select"),
    marked("No results"),
    marked("Add: {text}"),
    marked("Press Enter to apply"),
    marked("Press Enter to submit form"),
    marked("Upload"),
    marked("{text} per file"),
    marked("{text} more"),
)


def carrier() -> Markup:
    """An unseen element that `browser.js` reads."""
    words = json.dumps({word: tr(word) for word in _WORDS if tr(word) != word}, ensure_ascii=False)
    return Markup('<span class="rinf-words" hidden lang="{}" data-words="{}"></span>').format(
        language(), words
    )
