"""A manager's values for the design rules. The Czech ones apply unless a setting gives others."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import msgspec

from rinf_domain.errors import InvalidRequestError, UnavailableError
from rinf_domain.languages.messages import marked
from rinf_domain.text.folding import fold
from rinf_domain.text.json_input import convert, decode
from rinf_runtime.settings import load

Figure = Annotated[float, msgspec.Meta(ge=0, le=100_000)]
_TwoFigures = Annotated[tuple[Figure, ...], msgspec.Meta(min_length=2, max_length=2)]
# Line speed in km/h up to which a figure holds, and the figure.
BySpeed = Annotated[tuple[_TwoFigures, ...], msgspec.Meta(max_length=20)]
_Word = Annotated[str, msgspec.Meta(max_length=40)]
_WordsOfMeaning = Annotated[tuple[_Word, ...], msgspec.Meta(max_length=30)]
Words = dict[str, Annotated[dict[str, _WordsOfMeaning], msgspec.Meta(max_length=10)]]

BUILT_IN_NAME = marked("Správa železnic, conditions for ETCS level 2")
_NEGATIONS = {"no", "not", "non", "without", "bez", "ne"}


def _czech_and_english_words() -> Words:
    return {
        "signal": {
            "entry": ("entry", "home", "vjezdove"),
            "exit": ("exit", "starting", "departure", "odjezdove"),
            "intermediate": ("intermediate", "route", "cestove"),
            "block": ("block", "oddilove"),
            "protecting": ("protecting", "protection", "kryci"),
            "shunting": ("shunting", "shunt", "seradovaci"),
            "distant": ("distant", "repeater", "predvest"),
        },
        "level_crossing": {
            "protected": ("protected", "barrier", "barriers", "lights", "active", "pzs", "pzz", "zavory"),
            "unprotected": ("unprotected", "passive", "crosses", "krize"),
        },
        "buffer_stop": {"fixed": ("fixed", "pevne"), "dynamic": ("dynamic", "friction", "dynamicke")},
        "level_border": {"entry": ("entry", "vstup", "vstupni"), "exit": ("exit", "vystup", "vystupni")},
        "switch": {"slip": ("slip", "krizovatkova"), "siding": ("siding", "vlecka")},
    }


class DesignProfile(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A value that is None is in no published text. A rule that needs it answers unknown."""

    name: Annotated[str, msgspec.Meta(max_length=200)] = BUILT_IN_NAME
    rules_off: Annotated[tuple[int, ...], msgspec.Meta(max_length=100)] = ()

    # Left open by the conditions, or given in their annexes.
    braking_distance_m: Figure | None = None
    longest_train_m: Figure | None = None
    longest_passenger_train_m: Figure | None = None
    stopping_margins_m: Figure | None = None
    national_on_sight_kmh: Figure | None = None
    national_unfitted_kmh: Figure | None = None
    pantograph_announcement_s: Figure | None = None
    unrestricted_load_class: _Word | None = None
    border_stations: Annotated[tuple[str, ...], msgspec.Meta(max_length=1000)] | None = None
    cz_v_stmls_kmh: Figure | None = None
    cz_d_tafreqdisp_m: Figure | None = None
    cz_v_lxf_kmh: Figure | None = None
    cz_d_lxf_m: Figure | None = None
    cz_d_tmlxf_m: Figure | None = None
    cz_d_tmrtkm_m: Figure | None = None
    cz_v_osplat_kmh: Figure | None = None
    cz_v_osabsolr_kmh: Figure | None = None

    # What "about", "at", "near" and "before" mean. The conditions do not say, so these are our choice.
    about_percent: Annotated[float, msgspec.Meta(ge=0, le=100)] = 10
    at_m: Figure = 30
    near_m: Figure = 300
    reach_m: Figure = 2500

    # Figures that the conditions state.
    group_before_signal_m: Figure = 200
    track_reserve_m: Figure = 150
    platform_gap_m: Figure = 75
    platform_reserve_m: Figure = 100
    speed_drop_kmh: Figure = 40
    group_before_drop_m: _TwoFigures = (300, 500)
    group_after_stop_m: Figure = 50
    signal_near_platform_m: Figure = 200
    slow_throat_kmh: Figure = 50
    ice_guard_above_kmh: Figure = 60
    on_sight_at_main_signal_kmh: Figure = 40
    exit_announcement_s: Figure = 17
    medium_speed_kmh: Figure = 120
    authority_m_by_speed: BySpeed = ((120, 5000), (160, 6000), (200, 7500))
    braking_distances_by_speed: BySpeed = ((120, 1), (160, 2), (220, 3))
    buffer_stop_m: Figure = 50
    cant_deficiencies_mm: Annotated[tuple[int, ...], msgspec.Meta(max_length=20)] = (100, 130, 150, 270)
    restricted_protection_kmh: Figure = 120
    wire_margin_m: Figure = 5
    outage_message_m: Figure = 300

    # For each kind and meaning, the words in an item's `type` that have this meaning.
    type_words: Words = msgspec.field(default_factory=_czech_and_english_words)

    def about(self, low_m: float, high_m: float | None = None) -> tuple[float, float]:
        share = self.about_percent / 100
        return round(low_m * (1 - share), 3), round((high_m or low_m) * (1 + share), 3)

    def meaning(self, kind: str, text: str | None) -> str | None:
        """None unless the text has just one, so that `no barriers` is never read as barriers."""
        words = set(fold(text or "").split())
        own = self.type_words.get(kind, {})
        found = [name for name, known in own.items() if not words.isdisjoint(map(fold, known))]
        return found[0] if len(found) == 1 and words.isdisjoint(_NEGATIONS) else None

    def with_settings(self, settings: Mapping[str, Any], what: str = "The settings") -> "DesignProfile":
        return convert(msgspec.to_builtins(self) | dict(settings), DesignProfile, what) if settings else self


class DesignProfileSettings(msgspec.Struct, frozen=True):
    etcs_profiles: str | None = None


def profile_of(manager: str) -> DesignProfile:
    """From the JSON file of profiles by manager code, if one is set. `*` stands for every other manager."""
    if (path := load(DesignProfileSettings).etcs_profiles) is None:
        return DesignProfile()
    what = f"RINF_ETCS_PROFILES ({path})"
    try:
        given = decode(Path(path).read_bytes(), dict[str, dict[str, Any]], what)
        return DesignProfile().with_settings(given.get(manager, given.get("*", {})), what)
    except OSError as error:
        raise UnavailableError(f"{what} cannot be read: {error.strerror}.") from None
    except InvalidRequestError as error:
        raise UnavailableError(error.message) from None
