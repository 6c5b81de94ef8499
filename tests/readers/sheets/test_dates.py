from datetime import date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from msdash.analysis.serial.times import in_years
from msdash.data.dates import is_date, possible_orders, read_date, read_time


@pytest.mark.parametrize(
    "cell",
    [
        *("2020-03-04", "2020/3/4", "20200304", "2020-03-04T10:15:00+01:00", "2020-03-04 10:15"),
        *("04/03/2020", "4.3.20", "04-03-20", "04/03/2020 9:05 PM", "43894", "43894.5"),
        *("4 Mar 2020", "04-Mar-20", "04MAR2020", "March 4th, 2020", "Wednesday, 4 March 2020"),
        *("4. März 2020", "4 mars 2020", "4 de marzo de 2020", "2020-Mar-04", "2020年3月4日"),
    ],
)
def test_one_day_as_people_type_it(cell):
    assert read_date(cell, "dmy") == date(2020, 3, 4)


@pytest.mark.parametrize(
    "cell", ["", "4.5", "2020.5", "-3", "365", "31/02/2020", "Mar-20", "4 ju 2020", "visit 3"]
)
def test_what_is_no_date(cell):
    assert not is_date(cell)


def test_two_digit_years_reach_into_the_last_century():
    assert [read_date(f"1/6/{year}", "dmy").year for year in ("97", "03")] == [1997, 2003]


@pytest.mark.parametrize(
    ("cells", "orders"),
    [
        (["03/04/2020", "05/06/2021"], ["dmy", "mdy"]),
        (["03/04/2020", "25/06/2021"], ["dmy"]),
        (["03/04/2020", "06/25/2021"], ["mdy"]),
        (["25/06/2020", "06/25/2021"], []),
        (["25/03/19", "02/04/20"], ["dmy"]),
        (["19/03/25", "20/04/02"], ["dmy", "ymd"]),
    ],
)
def test_the_column_shows_the_order_or_leaves_it_open(cells, orders):
    assert possible_orders(cells) == orders


@given(st.dates(date(1970, 1, 1), date(2060, 1, 1)))
def test_any_day_is_read_back(day):
    serial = str((day - date(1899, 12, 30)).days)
    written = {"%d.%m.%y": "dmy", "%m/%d/%Y": "mdy", "%y-%m-%d": "ymd", "%b %d, %Y": "dmy"}
    assert {read_date(day.strftime(form), order) for form, order in written.items()} == {day}
    assert read_date(serial, "dmy") == day


@given(st.text("0123456789/-.: TmarZ²٣", max_size=24))
def test_no_text_breaks_the_reader(cell):
    assert isinstance(read_date(cell, "mdy"), date | None)
    assert isinstance(read_time(cell, "mdy"), datetime | None)


@pytest.mark.parametrize(
    "cell", ["2020-03-04T21:05:00.5+01:00", "4.3.20 21:05 CET", "4 Mar 2020 at 9:05 p.m."]
)
def test_the_time_of_day_is_local_whatever_the_zone(cell):
    assert read_time(cell, "dmy") == datetime(2020, 3, 4, 21, 5)
    assert read_date(cell, "dmy") == date(2020, 3, 4)


def test_an_anniversary_is_a_whole_year_despite_a_leap_day():
    assert in_years(date(2020, 6, 1)) - in_years(date(2019, 6, 1)) == pytest.approx(1, abs=1e-10)
