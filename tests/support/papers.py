"""Reading a PDF, and comparing it with its English original."""

import io
import re
from collections import Counter

from pypdf import PdfReader

from rinf_route.certificates.models import REFUSAL, STATEMENT
from rinf_route.pdf.wording import TRANSLATION_NOTICE

_DAY = r"\d{4}-\d\d-\d\d|\d\d?\. ?\d\d?\. ?\d{4}"
_WORD = re.compile(r"(?<![\w/.-])[A-Za-z][a-z]+(?![\w/-]|\.\w)")


def paper_pages(content):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(content)).pages]


def paper_text(content):
    return " ".join(paper_pages(content))


def words_in_both(english, translation):
    """Not those that a translation repeats on purpose, nor the names of sets and radio networks."""
    for kept in (TRANSLATION_NOTICE, REFUSAL, STATEMENT, "rinf certificate verify"):
        translation = translation.replace(kept, "")
    translation = re.sub(r"\[\w+\]|http\S+|GSM-R \w+ \([^)]+\)", "", translation)
    return set(_WORD.findall(english)) & set(_WORD.findall(translation))


def quantities(text, *, decimal_sign):
    """Each figure that has a unit, by its value."""
    figure = rf"(?<![\w.,])(\d+(?:{re.escape(decimal_sign)}\d+)?) (km/h|km|mm/m|mm|m|t|A|V|‰)(?![\w/])"
    return {(float(value.replace(",", ".")), unit) for value, unit in re.findall(figure, text)}


def digits(text):
    """How often each figure stands, whatever its decimal sign. Days are left out."""
    return Counter(re.findall(r"\d+(?:\.\d+)*", re.sub(r"(?<=\d),(?=\d)", ".", re.sub(_DAY, " ", text))))
