"""Long lists, files to take away and files to hand in."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from rinf_domain.languages import formats
from rinf_domain.languages.messages import tr
from rinf_domain.text.folding import fold
from rinf_ui import links
from rinf_ui.client import FileToSend, Json
from rinf_ui.markup import muted, write
from rinf_ui.visitor import api

_LONGEST_PART = 60
FORMATS = {
    "xlsx": ("Excel", "xlsx"),
    "csv": ("CSV", "csv"),
    "xml": ("RINF XML", "xml"),
    "geojson": ("GeoJSON", "geojson"),
    "json": ("JSON", "json"),
    "turtle": ("RDF Turtle", "ttl"),
}


def page_number() -> int:
    text = links.read("page") or ""
    return max(1, int(text)) if text.isascii() and text.isdigit() and len(text) < 7 else 1


def paged(path: str, size: int = 25, **query: object) -> Json:
    """The page of a list that the address names, or the first where the list has become shorter."""
    page = api().get(path, offset=(page_number() - 1) * size, limit=size, **query)
    if page_number() > 1 and not page["items"]:
        links.put(page=None)
        return paged(path, size, **query)
    return page


def pager(page: Json) -> None:
    first, last, total = page["offset"] + 1, min(page["offset"] + page["limit"], page["total"]), page["total"]
    if total <= page["limit"]:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(tr("Previous"), disabled=first == 1, on_click=links.put, kwargs={"page": page_number() - 1})
        st.button(tr("Next"), disabled=last >= total, on_click=links.put, kwargs={"page": page_number() + 1})
        write(
            muted(
                tr(
                    "{first} to {last} of {total}",
                    first=formats.number(first),
                    last=formats.number(last),
                    total=formats.number(total),
                )
            )
        )


def file_name(suffix: str, *parts: object) -> str:
    """Such as `certificate-praha-hl-n-wien-hbf-2026-06-01.pdf`, so that downloads can be told apart."""
    stem = "-".join(fold(str(part))[:_LONGEST_PART].strip() for part in parts if part)
    return f"{stem.replace(' ', '-')}.{suffix}"


def download(
    label: str, file_name: str, path: str, body: object = None, query: Json | None = None, **more: Any
) -> None:
    """The file is made only when the button is pressed."""
    st.download_button(
        label,
        partial(api().fetch, "GET" if body is None else "POST", path, body, **query or {}),
        file_name,
        icon=":material/download:",
        on_click="ignore",
        key=more.pop("key", f"download-{label}-{path}-{file_name}"),
        **more,
    )


def uploads(files: Sequence[UploadedFile]) -> list[FileToSend]:
    return [FileToSend(file.name, file.getvalue()) for file in files]
