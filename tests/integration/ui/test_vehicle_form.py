"""The form keeps what a vehicle's file left open."""

from streamlit.testing.v1 import AppTest

from rinf_ui.parts.vehicles import examples


def page(vehicle, language="en"):
    import streamlit as st

    from rinf_domain.languages.current import using_language
    from rinf_ui.parts.vehicle_form import vehicle_form

    with using_language(language):
        st.session_state["edited"] = vehicle_form(vehicle, "form")


def test_editing_a_vehicle_keeps_its_incomplete_lists_and_its_restrictions():
    vehicle = {
        "class_b_systems": ["LS"],
        "incomplete": ["class_b_systems"],
        "restrictions": ["No humps", "Alone"],
    }
    app = AppTest.from_function(page, args=(vehicle,), default_timeout=120).run()
    assert app.session_state["edited"] == vehicle


def test_translated_choices_and_decimal_commas_leave_a_vehicle_as_it_was():
    vehicle = examples()["multi-system-locomotive"] | {"braking_m_s2": 1.125}
    app = AppTest.from_function(page, args=(vehicle, "de"), default_timeout=120).run()
    assert "1,125" in [field.value for field in app.text_input]
    assert app.session_state["edited"] == vehicle
