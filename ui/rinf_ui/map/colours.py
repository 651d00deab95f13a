"""Colours that stay apart under colour blindness. Those for kinds are Okabe and Ito's.

A scale runs through the hues and is light and dark by turns, since on thin lines the steps of a smooth
scale cannot be told apart. Lines also widen along it.

The ways of having no value also differ in width and dashes.
"""

from collections.abc import Iterable
from typing import NamedTuple

from rinf_ui.client import Json


class Style(NamedTuple):
    colour: str
    width_px: float = 2.8
    # Dash and gap, in widths. (0, 0) is a solid line.
    dash: tuple[float, float] = (0, 0)

    @property
    def rgb(self) -> list[int]:
        return list(bytes.fromhex(self.colour[1:]))


class Key(NamedTuple):
    """A line of a legend."""

    label: str
    style: Style
    amount: str = ""
    dot: bool = False


_VIRIDIS = ("#d9c100", "#7cc43a", "#35b779", "#21918c", "#31688e", "#443983", "#33023f")
_SHORT_SCALE = ("#e3b400", "#1f8a3b", "#3fc1e8", "#1746c4", "#ff8a3c", "#c8102e", "#2b0a3d")
_LONG_SCALE = (
    "#8a5a1c", "#e3b400", "#14501e", "#7ccf5a", "#00807f", "#66d0f5",
    "#1746c4", "#b79bf0", "#7a1fa2", "#ff8a3c", "#c8102e", "#2b0a3d",
)  # fmt: skip
_KINDS = ("#0072b2", "#d55e00", "#009e73", "#e69f00", "#56b4e9", "#332288", "#999933", "#882255")
# Classes that say a line has none of the thing.
_PLAIN = {"Not electrified", "No ETCS", "Off TEN", "none", "Another gauge"}

NONE = Style("#6f7a88", 1.5)
OTHER = Style("#20262e", 1.5)
FAINT = Style("#d3d6d6", 1.2)
BACKDROP = Style("#b3bbc5", 1.2)
SELECTED = Style("#ffd23f", 12)
WITHOUT_VALUE = {
    "not_applicable": Style("#aeb6c0", 1.3),
    "not_yet_available": Style("#e0559f", 2.2, (3, 2)),
    "link": Style("#55606e", 1.2, (1, 3)),
    "not_given": Style("#a8957a", 1.6, (1, 1.5)),
}
VERDICTS: dict[str | None, Style] = {
    "compatible": Style("#009e73", 5),
    "conditional": Style("#e69f00", 5, (4, 1)),
    "unknown": Style("#5b4fa8", 5, (1, 1)),
    "incompatible": Style("#b3261e", 8),
    "not_applicable": Style("#7d8794", 5),
    None: Style("#14508c", 5),
}
EFFECTS = {
    "added": Style("#0072b2", 5),
    "changed": Style("#e69f00", 5),
    "removed": Style("#b3261e", 5, (1.5, 1)),
}
RESTRICTIONS = {
    "closure": Style("#111111", 7, (1, 0.8)),
    "speed": Style("#ff7a00", 7, (2.5, 0.8)),
    "etcs_outage": Style("#b0189b", 7, (4, 0.8)),
}
LINESIDE = Style("#0b7285")


def styles_of(theme: Json) -> list[Style]:
    """One for each class of a theme's legend. A class on a fixed scale has the same colour on every day."""
    legend = theme["legend"]
    taken = {e["step"] for e in legend if e["label"] not in _PLAIN}
    spare = (colour for step, colour in enumerate(_KINDS) if step not in taken and not theme["ordered"])
    styles = []
    for entry in legend:
        if entry["status"] != "value":
            styles.append(WITHOUT_VALUE[entry["status"]])
        elif entry["label"] in _PLAIN:
            styles.append(NONE)
        elif entry["step"] is None:
            styles.append(next(map(Style, spare), OTHER))
        elif theme["ordered"]:
            share = entry["step"] / max(1, theme["steps"] - 1)
            styles.append(Style(scale(theme["steps"])[entry["step"]], 1.8 + 1.8 * share))
        else:
            styles.append(Style(_KINDS[entry["step"]]))
    return styles


def scale(steps: int) -> list[str]:
    """The colours of so many ordered classes, the lowest first."""
    fitting = next((one for one in (_SHORT_SCALE, _LONG_SCALE) if steps <= len(one)), None)
    return list(fitting[:steps]) if fitting else [on_scale(step / (steps - 1)) for step in range(steps)]


def on_scale(share: float) -> str:
    at = share * (len(_VIRIDIS) - 1)
    step = min(int(at), len(_VIRIDIS) - 2)
    low, high = Style(_VIRIDIS[step]).rgb, Style(_VIRIDIS[step + 1]).rgb
    return "#" + bytes(round(a + (b - a) * (at - step)) for a, b in zip(low, high, strict=True)).hex()


def for_kinds(labels: Iterable[str]) -> dict[str, str]:
    return {label: _KINDS[place % len(_KINDS)] for place, label in enumerate(dict.fromkeys(labels))}
