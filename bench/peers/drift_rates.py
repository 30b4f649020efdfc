"""Evidently's verdicts, with its default settings, on each period of a simulation. Prints JSON."""

import json
import sys
from pathlib import Path

import pandas as pd
from evidently import BinaryClassification, DataDefinition, Dataset, Report
from evidently.metrics import DriftedColumnsCount, LogLoss, RocAuc

folder = Path(sys.argv[1])


def read(name: str) -> pd.DataFrame:
    scores = pd.read_parquet(folder / f"{name}-scores.parquet")
    return pd.read_parquet(folder / f"{name}.parquet").merge(scores, on="id")


def features(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.drop(columns=["id", "period", "customer", "y", "probability"])


def outcomes(rows: pd.DataFrame) -> Dataset:
    task = BinaryClassification(target="y", prediction_probas="probability")
    return Dataset.from_pandas(rows[["y", "probability"]], DataDefinition(classification=[task]))


past = read("past")
training, test = (past[past.period == name] for name in ("training", "test"))
verdicts = {}
for period, rows in pd.concat([read("healthy"), read("changed")]).groupby("period"):
    drift = Report([DriftedColumnsCount()]).run(features(rows), features(training))
    share = drift.dict()["metrics"][0]["value"]["share"]
    quality = Report([RocAuc(), LogLoss()], include_tests=True).run(outcomes(rows), outcomes(test))
    tests = quality.dict()["tests"]
    assert len(tests) == 2
    verdicts[period] = {
        "drifted": bool(share >= 0.5),
        "anyColumn": bool(share > 0),
        "failed": any(each["status"] == "FAIL" for each in tests),
    }
print(json.dumps(verdicts))
