"""Whatever a table holds, it is read or refused in one line, at once."""

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from capture.traces import edges, read_text
from tps61xx_hil.errors import InputError

HEADS = (
    "",
    "Time [s],A,B",
    "t,A",
    "Time (us),CH1 (mV)\n(us),(V)",
    "index,A",
    "Time interval :,{}\n\nindex,A",
    "Sample Rate,{}\nA,B",
    "X,CH1,Start,Increment,\nSequence,Volt,{},{},",
    "; libsigrok\n; Channels (2/8): 0, 1\n; Samplerate: {} MHz\nnanoseconds,logic,logic",
    "Record Length,{},,0,1,\nSample Interval,{},,1,0,\nHorizontal Units,{},,2,1,",
)
ODD = (
    "",
    " ",
    "X",
    "nan",
    "-inf",
    "1e308",
    "1e-320",
    "9.9E+37",
    "9" * 400,
    "1_0",
    "٣",
    '"',
    "#",
    "high",
)
CLOCKS = ("12:00:00.5", "2026-01-01T00:00:00Z", "0001-01-01 00:00:00+23:59", "99:99:99")
cells = st.sampled_from(("0", "1", "3.3", "-1e-6", "2,5", *ODD, *CLOCKS)) | st.text(max_size=4)


@st.composite
def tables(draw):
    """A good table under one of the headers, and then some of its cells replaced."""
    head = draw(st.sampled_from(HEADS))
    head = head.format(*(draw(st.just("1") | cells) for _ in range(head.count("{}"))))
    step, high = draw(st.sampled_from([1, 1e-6, 1e17])), draw(st.sampled_from(["1", "3.3"]))
    lead, width = [""] * 3 if head.startswith("Record") else [], draw(st.integers(1, 2))
    rows = [[*lead, str(n * step), *[high if n % 2 else "0"] * width] for n in range(3, 9)]
    for row, place, cell in draw(st.lists(st.tuples(*[st.integers(0, 5)] * 2, cells), max_size=4)):
        rows[row][place : place + 1] = [cell]
    text = "\n".join([head, *map(",".join, rows)]) + draw(st.sampled_from(["\n", ""]))
    return text.replace(",", draw(st.sampled_from(",;\t| ")))


OPTIONS = [{}, {"sample_rate_hz": 1e6}, {"time_unit": "us"}, {"threshold_v": 1.0}]


@pytest.mark.filterwarnings("error")  # numpy's warnings would reach the user's terminal
@seed(1)
@settings(max_examples=250, deadline=2000, database=None)
@given(text=tables() | st.text(max_size=60), options=st.sampled_from(OPTIONS))
def test_a_table_is_read_or_refused(tmp_path_factory, text, options):
    folder = tmp_path_factory.getbasetemp()
    try:
        trace = read_text(folder, text, **options)
    except InputError as error:
        assert str(error).isprintable()
        assert len(str(error)) < len(str(folder)) + 200
    else:
        for _, edges_ns in edges(trace).values():
            assert edges_ns == sorted(set(edges_ns))
            assert all(trace.start_ns <= time_ns <= trace.end_ns for time_ns in edges_ns)
