"""The name under which a PDF is downloaded."""

from rinf_domain.languages.current import ENGLISH
from rinf_domain.text.folding import fold

_LONGEST_NAME = 30


def file_name(kind: str, *names: str, language: str = ENGLISH, last: object) -> str:
    """Such as `route-book-kolin-brno-hl-n-de-2026-06-01.pdf`. Programs find the day or the id at the end."""
    plain = (fold(name).encode("ascii", "ignore").decode()[:_LONGEST_NAME] for name in names)
    words = [kind, *" ".join(plain).split(), *([] if language == ENGLISH else [language]), str(last)]
    return f"{'-'.join(words)}.pdf"
