import pytest
from hypothesis import given
from hypothesis import strategies as st

from scenarios import units
from scenarios.errors import InputError

DIMENSIONS = [each for each in vars(units).values() if isinstance(each, units.Dimension)]


@pytest.mark.parametrize(
    ("dimension", "written", "value"),
    [
        (units.LENGTH, "0.1 km", 100),
        (units.LENGTH, " 100M ", 100),
        (units.LENGTH, "2,5\u00a0m", 2.5),
        (units.LENGTH, "100 feet", 30.48),
        (units.LENGTH, 0, 0),
        (units.DURATION, "0.1 s", 100_000_000),
        (units.DURATION, "580 µs", 580_000),
        (units.DURATION, "1e3 ms", 10**9),
        (units.DURATION, "2 MIN", 120 * 10**9),
        (units.SIZE, "24 KiB", 24_576),
        (units.SIZE, "24 kB", 24_000),
        (units.SIZE, 1000, 1000),
        (units.AMPLIFIER, "100 pJ/bit/m²", 1e-10),
        (units.SHARE, "10 %", 0.1),
        (units.RATE, "1 per min", 60),
    ],
)
def test_quantities_as_people_write_them(dimension, written, value):
    assert dimension.parse(written) == value


@pytest.mark.parametrize(
    ("dimension", "written", "cure"),
    [
        (units.LENGTH, 100, '"100 m"'),
        (units.LENGTH, "100 s", "unit must be one of"),
        (units.LENGTH, "1,500 m", "write 1500 or 1.500"),
        (units.LENGTH, float("nan"), "not a length"),
        (units.DURATION, "1e99 s", "too large"),
        (units.SIZE, "24 kb", "KiB"),
        (units.ENERGY, "1 MJ", "unit must be one of"),
        (units.SHARE, True, "expected a share"),
    ],
)
def test_unclear_quantities_are_refused_with_the_cure(dimension, written, cure):
    with pytest.raises(InputError, match=cure):
        dimension.parse(written)


@pytest.mark.parametrize("dimension", DIMENSIONS, ids=lambda each: each.name)
@given(data=st.data())
def test_what_is_written_reads_back(dimension, data):
    value = data.draw(st.integers(0, 10**15) if dimension.whole else st.floats(1e-15, 1e9))
    assert dimension.parse(dimension.format(value)) == value


@given(st.sampled_from(DIMENSIONS), st.text("0123456789.,e-+_ %/mskBJ٣²", max_size=10))
def test_any_text_is_a_number_or_a_clear_error(dimension, text):
    try:
        assert abs(dimension.parse(text)) <= 1e30
    except InputError as error:
        assert any(word in str(error) for word in ("rite", "unit", "too large"))
