"""What a certificate calls the fields of a question and of a vehicle, and their fixed choices."""

from rinf_domain.languages.messages import marked
from rinf_domain.vehicles.field_labels import FIELD_LABELS

FIELD_NAMES = FIELD_LABELS | {
    "via": marked("Via"),
    "avoid": marked("Avoiding"),
    "stops": marked("Stops at"),
    "stabling": marked("Stabling at"),
    "hours": marked("Hours"),
    "prefer": marked("Route preferred"),
    "any_direction": marked("Also against the normal direction"),
    "avoid_unknown": marked("Avoid unknown tracks"),
    "text": marked("Search text"),
    "id": marked("Id"),
    "taf_tap": marked("TAF TAP"),
    "line": marked("Line"),
    "manager": marked("Manager"),
    "country": marked("Country"),
    "dataset": marked("Dataset"),
    "kind": marked("Kind of element"),
    "where": marked("Conditions"),
    "valid_from": marked("Valid from"),
    "valid_to": marked("Valid to"),
    "bbox": marked("Area: west, south, east, north"),
    "polygon": marked("Area: corners"),
}
CHOICES = {
    "none": marked("none"),
    "switchable": marked("can be switched off"),
    "fixed": marked("cannot be switched off"),
    "fitted": marked("fitted"),
    "onboard": marked("on board"),
    "trackside": marked("trackside"),
    "loop": marked("Euroloop"),
    "radio": marked("radio infill"),
    "current": marked("current in the rail"),
    "shortest": marked("shortest"),
    "fastest": marked("fastest"),
    "point": marked("operational point"),
    "section": marked("section of line"),
    "third rail": marked("third rail"),
    "fourth rail": marked("fourth rail"),
    "magnetic field": marked("magnetic field"),
}
