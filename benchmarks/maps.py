"""The map's data on the wire, and the server's part of a theme change, with every national file."""

import time
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs, urlsplit

import httpx

from benchmarks.figures import Reading
from rinf_registry.maps.themes import THEMES
from tests.support.ui import chromium, new_page, settled, site

_FEEDS = {"outlines", "sections", "points", "labels"}


def measure(folder: Path) -> list[Reading]:
    with site(folder) as served:
        fetched, websocket_bytes = _first_view(served.ui)
        url = next(url for url in fetched if "/layers/sections" in url)
        changes = [_theme_change(url, name) for name in (*THEMES, "ILL_MinRadHorzCurve") if name != "speed"]
        page_s = _page_run_s(served.ui)
    times_s = sorted(page_s + seconds for seconds, _ in changes)
    return [
        Reading(
            "Map data of the first view, websocket included",
            (sum(fetched.values()) + websocket_bytes) / 1e6,
            "MB",
        ),
        Reading("Of that, the websocket before its compression", websocket_bytes / 1e6, "MB"),
        Reading("Map data of a theme change, at most", max(size for _, size in changes) / 1e6, "MB"),
        Reading("Server's part of a first change to a theme, median", times_s[len(times_s) // 2], "s"),
        Reading("Server's part of a first change to a theme, slowest", times_s[-1], "s"),
    ]


def _first_view(url: str) -> tuple[dict[str, int], int]:
    """Bytes by address for the layers, and those of the websocket, as Chromium received them."""
    frames: list[int] = []
    with chromium() as browser:
        page = new_page(browser)
        page.on("websocket", lambda socket: socket.on("framereceived", lambda data: frames.append(len(data))))
        page.goto(url)
        listing = "performance.getEntriesByType('resource').filter(each => each.name.includes('/layers/'))"
        page.wait_for_function(f"new Set({listing}.map(each => each.name)).size >= {len(_FEEDS)}")
        settled(page)
        sizes: dict[str, int] = {}
        for name, size in page.evaluate(f"{listing}.map(each => [each.name, each.transferSize])"):
            sizes[name] = sizes.get(name, 0) + size
    return sizes, sum(frames)


def _theme_change(url: str, theme: str) -> tuple[float, int]:
    """The registry classifies every section for the first time, and the map builds the layer."""
    query = {**parse_qs(urlsplit(url).query), "theme": [theme]}
    with httpx.Client(timeout=120) as client:
        started = time.perf_counter()
        answer = client.get(url.partition("?")[0], params=query).raise_for_status()
        return time.perf_counter() - started, answer.num_bytes_downloaded


def _page_run_s(url: str) -> float:
    """One run of the page's script, over Streamlit's own websocket, with no browser to take the cores."""
    from streamlit.proto.BackMsg_pb2 import BackMsg
    from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
    from websockets.sync.client import connect

    times_s = []
    with connect(f"ws{url.removeprefix('http')}/_stcore/stream", max_size=None, proxy=None) as socket:
        for theme in THEMES:
            request: Any = BackMsg()
            request.rerun_script.query_string = f"theme={theme}"
            started = time.perf_counter()
            socket.send(request.SerializeToString())
            while not ForwardMsg.FromString(socket.recv(120, decode=False)).HasField("script_finished"):
                pass
            times_s.append(time.perf_counter() - started)
    return sorted(times_s)[len(times_s) // 2]
