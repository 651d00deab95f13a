"""The short ways for content that a file repeats give what the long ones do."""

from datetime import date
from unittest.mock import patch

from hypothesis import given, settings
from hypothesis import strategies as st

from rinf_domain.register import records
from rinf_domain.register.elements import as_known, same_content
from rinf_domain.register.nodes import node
from rinf_domain.register.records import Record, declare
from tests.support.network import section

days = st.sampled_from([date(2026, month, 1) for month in (1, 2, 3, 4)])
written_days = st.none() | days.map(str)
sections = st.builds(section, st.just("A"), st.just("B"), start=written_days, end=written_days)
files = st.tuples(st.lists(sections, max_size=2), days)


@settings(max_examples=200)
@given(st.lists(files, max_size=2), sections, days, days)
def test_the_same_element_again(earlier, element, first_day, second_day):
    record = Record("CZ-9901", "section:L1|A|B")
    for number, (nodes, effective) in enumerate([*earlier, ([element], first_day), ([element], second_day)]):
        with patch.object(records, "_repeats", return_value=False):
            expected = declare(record, nodes, effective, first_file=not number)
        record = declare(record, nodes, effective, first_file=not number)
        assert record == expected


def test_shuffled_children_are_the_same_content_only_in_the_same_numbers():
    a, b = node("A"), node("B")
    known = node("Owner", node("Part", a, a, b), b)
    shuffled, other = node("Owner", b, node("Part", b, a, a)), node("Owner", b, node("Part", b, b, a))
    redated = shuffled.with_attrs({"ValidityDateStart": "2026-01-01"})
    assert as_known([shuffled, other, redated], [known]) == [known, other, redated]
    assert not same_content(known, node("Owner", b, node("Part", b, a)))
