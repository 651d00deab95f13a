"""The quick reader gives exactly what the full one does, or gives up."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rinf_domain.errors import RinfError
from rinf_domain.formats.rinf_xml.known_elements import KnownElements
from rinf_domain.formats.rinf_xml.plain_reader import NotPlainError, read_plain_xml
from rinf_domain.formats.rinf_xml.reader import read_xml

FILE = """<?xml version="1.0" encoding="UTF-8"?>\r
<!-- exported <today> -->
<RINFData>
  <MemberStateCode Code="CZ" Version="1"/>
  <OperationalPoint ValidityDateStart="2020-01-01">\r
    <OPName Value="Aš &amp; a > b"/><UniqueOPID
       Value='CZA' /> <!-- <OPTrack> </OPTrack> -->
    <OPTrack><OPTrackParameter Value="30" ID="ITP_NomGauge"></OPTrackParameter ></OPTrack>
  </OperationalPoint>
  <Other><Inner/></Other>
  <SectionOfLine><SOLLength Value="1"/><SOLTrack><P ID="a"><LocationPoint/></P></SOLTrack></SectionOfLine>
</RINFData>
"""
SLIPS = [
    *"<>/\"'&-=! \n\rx\x00\u00a0", "<!--", "-->", "<![CDATA[a]]>", "<?pi?>",
    "<A>", "</A>", "<A/>", "</", "<A></A>", "<A>a></A>", "<A/></A>", "&#32;", "&x;",
    "<SectionOfLine/>", "</RINFData>", "<RINFData/>", "<!DOCTYPE a>", ' Value="2"', "<!-- a -- b -->",
]  # fmt: skip


def in_chunks(text, size):
    """The first chunk holds the declaration, as it does in a real file."""
    data = text.encode()
    return [data[:45], *(data[start : start + size] for start in range(45, len(data), size))]


@pytest.mark.parametrize("size", [1, 2, 3, 7, 64, 10_000])
def test_nodes_and_line_numbers_do_not_depend_on_where_chunks_end(size):
    root, elements = read_plain_xml(in_chunks(FILE, size), "a.xml", None)
    assert (root, elements) == read_xml([FILE.encode()], "a.xml")
    assert [list(element.lines) for element in elements] == [[5, 6, 6, 8, 8], [11] * 5]


@settings(max_examples=400)
@given(
    st.lists(
        st.tuples(st.integers(0, len(FILE)), st.integers(0, 3), st.sampled_from(["", *SLIPS])), max_size=2
    ),
    st.sampled_from([5, 10_000]),
)
def test_a_damaged_file_is_never_read_otherwise_than_by_the_full_reader(slips, size):
    text = FILE
    for place, removed, added in slips:
        text = text[:place] + added + text[place + removed :]
    try:
        quick = read_plain_xml(in_chunks(text, size), "a.xml", None)
    except (NotPlainError, RinfError):
        return
    assert quick == read_xml([text.encode()], "a.xml")


def known_from(text):
    first = KnownElements(lambda _: {})
    _, elements = read_plain_xml([text.encode()], "a.xml", None, first)
    return {digest: elements[place] for place, digest in first.digests.items()}


POINTS = FILE.replace("  <Other><Inner/></Other>\n", "").replace(
    "</RINFData>", '<OperationalPoint>\n<OPName Value="B"/></OperationalPoint>\n</RINFData>'
)


def test_an_element_of_an_earlier_file_is_taken_over_at_its_new_line():
    earlier, text = known_from(POINTS), POINTS.replace("Aš", "Cheb\n\n")
    _, elements = read_plain_xml([text.encode()], "a.xml", None, KnownElements(lambda _: earlier))
    assert elements == read_xml([text.encode()], "a.xml")[1]
    assert [any(one.node is old.node for old in earlier.values()) for one in elements] == [False, True, False]


@settings(max_examples=400)
@given(st.integers(0, len(POINTS)), st.integers(0, 3), st.sampled_from(["", *SLIPS]), st.booleans())
def test_an_earlier_file_never_changes_what_is_read(place, removed, added, damaged_first):
    damaged = POINTS[:place] + added + POINTS[place + removed :]
    first, second = (damaged, POINTS) if damaged_first else (POINTS, damaged)
    try:
        earlier = known_from(first)
        quick = read_plain_xml(in_chunks(second, 9), "a.xml", None, KnownElements(lambda _: earlier))
    except (NotPlainError, RinfError):
        return
    assert quick == read_xml([second.encode()], "a.xml")
