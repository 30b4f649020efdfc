"""Reads what a project with awkward names and values exported, as other programs would."""

import csv
import json
import re
import sys
from pathlib import Path

import lightgbm
import mlflow
import pandas as pd
from deltalake import DeltaTable

question = json.load(sys.stdin)
folder = Path(question["folder"])
rows = pd.read_parquet(folder / "rows.parquet")

with open(folder / "rows.csv", encoding="utf-8", newline="") as file:
    cells = list(csv.reader(file))

features = json.loads((folder / "trees/features.json").read_text(encoding="utf-8"))["features"]
types = {"category": "category", "value": float}
columns = [rows[each["column"]].astype(types[each["part"]]) for each in features]
trees = lightgbm.Booster(model_file=folder / "trees/model.txt")

try:
    damaged = str(mlflow.pyfunc.load_model(str(folder / "damaged")))
except ValueError as error:
    damaged = str(error)

# Prometheus escapes a backslash, a quote and a new line as JSON does, and nothing else.
labels = re.findall(
    r'^medallion_drift_feature_psi\{.*feature=(".*")\} \S+$', question["metrics"], re.M
)
scores = DeltaTable(folder / "lakehouse/gold/scores")

json.dump(
    {
        "parquet": rows.to_dict("records"),
        "csv": cells,
        "delta": [value for partition in scores.partitions() for value in partition.values()],
        "mlflow": mlflow.pyfunc.load_model(str(folder / "model")).predict(rows).to_dict("records"),
        "lightgbm": trees.predict(pd.concat(columns, axis=1, ignore_index=True)).tolist(),
        "damaged": damaged,
        "drifting": [json.loads(label, strict=False) for label in labels],
    },
    sys.stdout,
)
