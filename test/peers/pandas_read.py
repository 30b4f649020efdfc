"""Summarises files as pandas reads them, once it is told how each one is laid out."""

import json
import sys
from glob import glob

import pandas as pd


def summarise(pattern, settings):
    frame = pd.concat(pd.read_csv(file, **settings) for file in sorted(glob(pattern)))
    frame = frame.dropna(how="all").loc[:, ~frame.columns.str.startswith("Unnamed")]
    return [
        {"filled": int(column.count()), "sum": float(column.sum())}
        if pd.api.types.is_numeric_dtype(column)
        else {"filled": int(column.count()), "distinct": column.str.strip().nunique()}
        for _, column in frame.items()
    ]


print(json.dumps(summarise(*json.load(sys.stdin))))
