"""A working timetable as a file."""

import re
from collections.abc import Mapping

import msgspec
from lxml import etree

from rinf_domain.languages.current import ENGLISH
from rinf_route.working_timetable.models import WorkingFormat, WorkingTimetable

MEDIA_TYPES: dict[WorkingFormat, str] = {
    "json": "application/json",
    "xml": "application/xml",
    "pdf": "application/pdf",
}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def file_of(timetable: WorkingTimetable, form: WorkingFormat, language: str = ENGLISH) -> bytes:
    """Only the PDF has a `language`."""
    if form == "pdf":
        from rinf_route.working_timetable.pdf import print_timetable

        return print_timetable(timetable, language)
    if form == "json":
        return msgspec.json.format(msgspec.json.encode(timetable), indent=2)
    root = _filled(etree.Element("working_timetable"), msgspec.to_builtins(timetable))
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)


def _filled(element: etree._Element, content: object) -> etree._Element:
    """The fields are those of the JSON. What is empty there is left out."""
    if isinstance(content, Mapping):
        for name, value in content.items():
            if value not in (None, "", (), []):
                _filled(etree.SubElement(element, name), value)
    elif isinstance(content, list | tuple):
        for value in content:
            _filled(etree.SubElement(element, {"rows": "row", "days": "day"}.get(element.tag, "item")), value)
    else:
        element.text = str(content).lower() if isinstance(content, bool) else _NOT_XML.sub(" ", str(content))
    return element
