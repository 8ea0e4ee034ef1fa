"""Ordinary tables with planted groups. Each takes a generator and each row's group, 0 to 2."""

import numpy as np
import pandas as pd

NAMES = [f"{a}{b}{c}" for a in "bdfg" for b in "aeiou" for c in ("lt", "rn")]
CORNERS = np.array([[0, 0], [8, 0], [4, 7]])
COMPASS = np.array("N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split())  # noqa: SIM905


def pick(group, *values):
    return np.array(values)[group]


def plain(rng, group):
    return pd.DataFrame(
        CORNERS[group] + rng.normal(size=(len(group), 2)), columns=["age", "visits"]
    )


def beside(frame, values):
    return frame.join(pd.DataFrame(values, columns=NAMES[: values.shape[1]]))


def whole_numbers(rng, group, with_income=True):
    size = pick(group, 1, 3, 9)
    columns = {"income": 2e4 * size**0.6, "recency": pick(group, 80, 45, 10)}
    columns |= {
        name: rng.uniform(8, 90) * size for name in ("wine", "fruit", "meat", "fish", "gold")
    }
    frame = pd.DataFrame(
        {name: mean * rng.lognormal(0, 0.15, len(group)) for name, mean in columns.items()}
    )
    orders = {name: rng.poisson(size + 1) for name in ("web", "shop", "post", "deals")}
    return frame.round().astype(int).assign(**orders).iloc[:, 1 - with_income :]


def marketing(rng, group):
    """A count of children goes with every amount, and still must not slice the groups."""
    children = rng.binomial(2, pick(group, 0.42, 0.15, 0.02))
    table = whole_numbers(rng, group).assign(children=children)
    return table.assign(income=table.income.where(rng.random(len(group)) > 0.03))


def one_hot(rng, group, **options):
    region = pd.Series(rng.choice(["east", "north", "south", "far_west", "isles"], len(group)))
    return plain(rng, group).join(pd.get_dummies(region, "region", **options))


def banded(values, width, spell):
    return [spell(low, low + width - 1) for low in (values // width * width).astype(int)]


def bands(rng, group):
    age, income = rng.normal([pick(group, 27, 62, 44), pick(group, 27, 35, 92)], [[3], [7]])
    return pd.DataFrame(
        {
            "age group": banded(age, 5, "{}–{}".format),
            "income": banded(income.clip(0), 10, "${},000 to ${},999".format),
        }
    )


def hours(rng, group):
    return rng.normal(pick(group, 0, 8, 16), 1) % 24


def clock(rng, group):
    return [f"{int(hour):02}:{int(hour % 1 * 60):02}" for hour in hours(rng, group)]


def bursts(rng, group):
    days = pick(group, 0, 9, 30) + rng.normal(0, 0.5, len(group))
    return pd.Timestamp("2025-03-10") + pd.to_timedelta(days, "D").round("s")


def spots(rng, group, spell):
    return [spell(*pair) for pair in (CORNERS[group] + rng.normal(size=(len(group), 2))) / 50 + 48]


def with_code(rng, group, code=-999):
    frame = plain(rng, group).assign(depth=rng.normal(10 * group, 1))
    return frame.assign(age=frame.age.where(rng.random(len(group)) > 0.04, code))


def factor(rng, n_rows, n_columns, noise):
    return rng.normal(size=(n_rows, 1)) + rng.normal(0, noise, (n_rows, n_columns))


def often_zero(rng, n_rows):
    return rng.lognormal(2, 0.7, (n_rows, 3)) * (rng.random((n_rows, 3)) < 0.35)


def shops(rng, group):
    shop = np.array(NAMES)[rng.integers(4, size=len(group))]
    return plain(rng, group).assign(shop=shop, town=shop + "ton", manager=shop + "son")


def frame(**columns):
    return pd.DataFrame(columns)


TABLES = {
    "whole numbers in unlike units": whole_numbers,
    "the same without an income": lambda r, g: whole_numbers(r, g, with_income=False),
    "a marketing table": marketing,
    "one-hot, less one, under bare names": lambda r, g: one_hot(r, g, drop_first=True).rename(
        columns=lambda name: name.removeprefix("region_")
    ),
    "one-hot": lambda r, g: one_hot(r, g, dtype=int),
    "one-hot, true or false, less one": lambda r, g: one_hot(r, g, drop_first=True),
    "bands": bands,
    "a band and an amount": lambda r, g: bands(r, g).assign(
        income=r.normal(pick(g, 30, 32, 90), 7)
    ),
    "hours": lambda r, g: frame(hour=hours(r, g), basket=r.normal(pick(g, 20, 25, 50), 5)),
    "whole hours": lambda r, g: frame(
        hour=hours(r, g) // 1, basket=r.normal(pick(g, 20, 25, 50), 5)
    ),
    "bearings": lambda r, g: frame(wind_direction=15 * hours(r, g), speed=r.normal(9, 2, len(g))),
    "angles under any name": lambda r, g: frame(
        phase=(hours(r, g) / 12 - 1) * np.pi, gain=r.normal(pick(g, 9, 5, 14))
    ),
    "compass points": lambda r, g: frame(
        wind=COMPASS[(hours(r, g) / 1.5).astype(int)], speed=r.normal(pick(g, 5, 9, 20), 1.5)
    ),
    "clock times": lambda r, g: frame(clock_in=clock(r, g), worked=r.normal(8, 0.4, len(g))),
    "durations": lambda r, g: frame(
        duration=[f"{s // 60}:{s % 60:02}" for s in r.lognormal(6 + g, 0.12).astype(int)]
    ),
    "timestamps": lambda r, g: frame(file=[f"IMG_{i}" for i in range(len(g))], taken=bursts(r, g)),
    "a camera's timestamps, and one category": lambda r, g: frame(
        taken=bursts(r, g).strftime("%Y:%m:%d %H:%M:%S"), flash=r.choice(["on", "off"], len(g))
    ),
    "degrees in two columns of text": lambda r, g: pd.DataFrame(
        spots(r, g, lambda y, x: (f"{y:.4f}° N", f"{x:.4f}° W")), columns=["lat", "lon"]
    ),
    "WKT": lambda r, g: frame(
        id=range(len(g)), geometry=spots(r, g, "POINT ({:.5f} {:.5f})".format)
    ),
    "pairs": lambda r, g: frame(id=range(len(g)), location=spots(r, g, "{:.5f}, {:.5f}".format)),
    "often zero": lambda r, g: beside(plain(r, g), often_zero(r, len(g))),
    "-999": with_code,
    "-999.25": lambda r, g: with_code(r, g, -999.25),
    "noise": lambda r, g: beside(plain(r, g), r.normal(size=(len(g), 20))),
    "even noise": lambda r, g: beside(plain(r, g), r.random((len(g), 20))),
    "numbered noise": lambda r, g: pd.DataFrame(
        np.c_[plain(r, g), r.normal(0, 3, (len(g), 20))]
    ).add_prefix("x"),
    "one column with peaks": lambda r, g: beside(
        frame(size=r.normal(8 * g)), r.normal(size=(len(g), 6))
    ),
    "one thing many times": lambda r, g: beside(plain(r, g), factor(r, len(g), 12, 0.25)),
    "one thing, roughly": lambda r, g: beside(plain(r, g), factor(r, len(g), 15, 0.5)),
    "one thing, in numbered columns": lambda r, g: plain(r, g).join(
        pd.DataFrame(factor(r, len(g), 20, 0.2)).add_prefix("sensor")
    ),
    "a shop, its town and its manager": shops,
}
