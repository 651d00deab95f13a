"""What the undertaking's forms read and say, in each language."""

import msgspec
import pytest

from rinf_domain.errors import InvalidRequestError
from rinf_domain.languages.current import using_language
from rinf_domain.text.json_input import convert
from rinf_domain.vehicles.field_labels import FIELD_LABELS
from rinf_domain.vehicles.models import Member, Pantograph, SpeedLimit, Vehicle
from rinf_route.running_time.forces import TrainLoad, model_of
from rinf_ui.client import ProblemError
from rinf_ui.parts.field_names import readable
from rinf_ui.parts.notifications import comments
from rinf_ui.parts.paths.terms import short_time
from rinf_ui.parts.vehicle_form import plain_number
from rinf_ui.typed_numbers import with_point


def test_every_field_of_a_vehicle_has_a_label():
    forms = (Vehicle, Member, Pantograph, SpeedLimit)
    fields = {field.name for form in forms for field in msgspec.structs.fields(form)}
    assert fields - {"vehicle"} == set(FIELD_LABELS)


@pytest.mark.parametrize(
    ("code", "typed", "read"),
    [
        ("en", "22.5", 22.5),
        ("en", "1,400", "1,400"),
        ("cs", "22,5", 22.5),
        ("de", "22.5", 22.5),
        ("de", "0.225", 0.225),
        ("de", "1.400", "1.400"),
        ("sk", "1.400", "1.400"),
    ],
)
def test_a_number_that_could_mean_two_things_is_left_for_the_register_to_refuse(code, typed, read):
    with using_language(code):
        assert plain_number(typed) == read


@pytest.mark.parametrize(
    ("code", "typed", "sent"),
    [
        ("en", "12,5", "12.5"),
        ("en", "12.300", "12.300"),
        ("cs", "12,300", "12.300"),
        ("de", "-2.5", "-2.5"),
        ("sk", "1\xa0400,5", "1400.5"),
        ("sk", "90 120 km/h", "90 120 km/h"),
    ],
)
def test_a_typed_number_is_sent_with_a_point(code, typed, sent):
    with using_language(code):
        assert with_point(typed) == sent


@pytest.mark.parametrize(("code", "typed", "fraction"), [("en", "1,400", "1.400"), ("sk", "1.400", "1,400")])
def test_a_sign_that_may_set_thousands_apart_is_refused_with_both_readings(code, typed, fraction):
    with using_language(code), pytest.raises(ProblemError) as refusal:
        with_point(typed)
    assert "1400" in refusal.value.message and fraction in refusal.value.message


def test_a_refusal_names_a_field_as_the_form_does():
    refusal = "`length_m` is 10, but the vehicles are 19 m long."
    assert readable(refusal) == "“Length” is 10, but the vehicles are 19 m long."
    with using_language("de"):
        assert readable(refusal) == "„Länge“ ist 10, aber die Fahrzeuge sind 19 m lang."


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        ({"axle_load_t": "abc"}, "“Axle load” must be a number, with no unit and no sign between thousands."),
        ({"axle_load_t": 225}, "“Axle load” can be at most 50."),
        ({"track_gauges_mm": [1]}, "“Track gauges” must be at least 300."),
        (
            {"safe_consist_length_sil": 1.5},
            "“Safety level of the reported length (SIL)” must be a whole number.",
        ),
    ],
)
def test_a_wrong_number_is_refused_in_plain_words(fields, said):
    with pytest.raises(InvalidRequestError) as refusal:
        convert(fields, Vehicle, "vehicle.json")
    assert readable(refusal.value.message) == said


def test_what_is_assumed_of_a_train_is_said_without_field_names():
    said = model_of(None, "freight", TrainLoad()).assumptions
    assert said[0].startswith("Not stated for the train, and taken as: length 600 m, acceleration 0.15 m/s²")
    assert "`" not in " ".join(said)


def test_only_a_comment_that_the_register_wrote_is_translated():
    with using_language("de"):
        assert comments.local("95 lineside items") == "95 Streckenelemente"
        assert comments.local("Document Brakes (Czech)") == "Dokument Brakes (Tschechisch)"
        assert comments.local("Closure") == "Closure"


def test_a_time_after_midnight_says_so():
    assert [short_time(time) for time in ("08:00:00", "25:10:30", "07:00")] == [
        "08:00",
        "01:10:30 (+1)",
        "07:00",
    ]
