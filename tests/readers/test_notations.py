"""Quantities written as text, against worked values."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

from ltmr_core.data import notations

NAN, DAY = np.nan, 86_400
MARCH_2 = 1_740_873_600  # 2025-03-02
NONE = dict.fromkeys(["", "17", "2.5", "apple", "A-12"], NAN)
CASES = {
    "timestamps": dict.fromkeys(
        ["2025-03-02", "02/03/2025", "2 March 2025", "Mar 2, 2025"], MARCH_2
    )
    | dict.fromkeys(
        ["2025:03:02 01:00:00", "2025-03-02T02:00+01:00", "2.3.25 1:00"], MARCH_2 + 3600
    )
    | {"02/Mar/2025:01:00:00 +0100": MARCH_2, "05:38": NAN, "2025-13-45": NAN, "March": NAN},
    "clock_hours": {"05:30": 5.5, "17:00:36": 17.01, "5:30 pm": 17.5, "12 a.m.": 0, "24:00": 0}
    | {"12:15 PM": 12.25, "45:10": NAN, "7:61": NAN},
    "duration_seconds": {"1:02:33": 3753, "45:10": 2710, "1h 20m": 4800, "90 min": 5400}
    | {"PT5M": 300, "P1DT1S": DAY + 1, "2 days 01:00:00": 2 * DAY + 3600, "5 kg": NAN},
    "turns": {"N": 0, "NNE": 1 / 16, "north-east": 1 / 8, "South West": 5 / 8, "Tue": 1 / 7}
    | {"July": 0.5, "August": 7 / 12},
    "band_middles": {"25–34": 29.5, "25 to 35 years": 30, "30k-40k": 35e3, "30-40K": 35e3}
    | {"$50,000 - $70,000": 6e4, "500-2k": 1250, "(10, 20]": 15, "(-inf, 10]": 9, "Under 20": 18}
    | {"[20-30)": 25, "Age 20-24": 22, "45 bis 49": 47, "between 10 and 20": 15, "(-4, -2]": -3}
    | {"<20": 18, "60+": 66, "60 or older": 66, "2024-01": NAN, "2024-01-05": NAN},
    "scale_ranks": {"Strongly disagree": 0, "Neutral": 0.5, "agree": 5 / 6, "Strongly Agree": 1},
}


@pytest.mark.parametrize("name", CASES)
def test_worked_values(name):
    read, cases = getattr(notations, name), CASES[name] | NONE
    read = partial(read, day_first=True) if name == "timestamps" else read
    found = dict(zip(cases, read(pd.Series(list(cases), dtype="str")), strict=True))
    assert found == pytest.approx(cases, nan_ok=True, rel=1e-12)
    assert not len(read(pd.Series([], dtype="str")))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [(["1/2/2025", "13/2/2025"], True), (["2/13/2025"], False), (["1.2.2025"], True), ([], False)],
)
def test_the_whole_column_says_whether_the_day_comes_first(cells, expected):
    assert notations.is_day_first(pd.Series(cells, dtype="str")) == expected


def test_places_give_the_latitude_first():
    cells = [
        "POINT (-8.25 50.5)",
        "SRID=4326;POINT Z(-8.25 50.5 3)",
        '{"type": "Point", "coordinates": [-8.25, 50.5]}',
        "(50.5, -8.25)",
        "50°30'N 8°15'0\"W",
        "50.5° N, 8.25° W",
    ]
    found = notations.coordinates(pd.Series([*cells, "1,5", "LINESTRING (1 2, 3 4)"]))
    np.testing.assert_allclose(found, [[50.5, -8.25]] * 6 + [[NAN, NAN]] * 2)
