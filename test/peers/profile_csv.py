"""Profiles the numeric columns of a CSV file with pandas."""

import json
import sys

import numpy as np
import pandas as pd

question = json.load(sys.stdin)
frame = pd.read_csv(question["file"], float_precision="round_trip")
columns = {
    name: {
        "missing": int(frame[name].isna().sum()),
        "zeros": int((frame[name] == 0).sum()),
        "distinct": frame[name].nunique(),
        "figures": [
            frame[name].mean(),
            frame[name].std(),
            *frame[name].quantile(question["levels"]),
        ],
        "histogram": np.histogram(frame[name].dropna(), edges)[0].tolist(),
    }
    for name, edges in question["edges"].items()
}
matrix = frame[list(columns)].corr().to_numpy().tolist()
json.dump({"columns": columns, "matrix": matrix}, sys.stdout)
