"""Tables."""
import csv
from typing import Any

import numpy as np
import pandas as pd

import expected

OPTIONS: list[dict[str, Any]] = [
    {}, {"index": False}, {"sep": ";", "decimal": ","}, {"sep": "\t"}, {"sep": "|"},
    {"sep": " ", "index": False, "na_rep": "nan"}, {"sep": "\t", "decimal": ","}, {"decimal": ","},
    {"quoting": csv.QUOTE_ALL}, {"quoting": csv.QUOTE_NONNUMERIC}, {"float_format": "%.12E"},
    {"encoding": "utf-16"}, {"encoding": "utf-8-sig"}, {"encoding": "cp1252"},
    {"lineterminator": "\r\n"}, {"lineterminator": "\r"}, {"na_rep": "NaN"}, {"na_rep": "#N/A"},
    {"index_label": "row"}]
HEADING = "T (°C)"


def through_file(frame: pd.DataFrame, name: str, options: dict[str, Any]) -> pd.DataFrame:
    frame.to_csv(name, **options)
    return pd.read_csv(name, **{key: options[key] for key in ("sep", "decimal", "encoding")
                                if key in options})


def write() -> None:
    random = np.random.default_rng(1)
    field = pd.DataFrame(random.random((20, 4)), columns=["y", "x", "q", HEADING])
    field["remark"] = 'a, "b"; c'
    field.loc[3, HEADING] = field.loc[5, "q"] = np.nan
    times = pd.date_range("2024-03-31 00:30", periods=9, freq="1234567ms")
    for n, options in enumerate(OPTIONS):
        back = through_file(field, f"field_{n}.csv", options)
        expected.values(f"field_{n}.csv", "T", zip(back.x, back.y, 0 * back.x), back[HEADING])
        stamps = times.tz_localize("UTC").tz_convert("Europe/Berlin") if n % 2 else times
        log = pd.DataFrame({"timestamp": stamps, HEADING: random.random(9)})
        back = through_file(log, f"log_{n}.csv", options)
        moments = pd.to_datetime(back.timestamp, utc=True)
        seconds = (moments - moments[0]).dt.total_seconds()
        expected.values(f"log_{n}.csv", "T", [(0, 0, 0, t) for t in seconds], back[HEADING])

    plain = field[["x", "y", "q"]].dropna()
    plain.to_string("aligned.txt", index=False, float_format="%.17g")
    np.savetxt("numpy.txt", plain, header="Some title\nx y q")
    for name in ("aligned.txt", "numpy.txt"):
        expected.values(name, "", zip(plain.x, plain.y, 0 * plain.x), plain.q)
    plain.to_string("indexed.txt")
    expected.refusal("indexed.txt", "q", "this row has 4 fields")
    plain.to_csv("headless.csv", header=False)
    expected.refusal("headless.csv", "", "no header")
