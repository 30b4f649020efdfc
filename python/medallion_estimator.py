"""Predicts from raw columns with a scikit-learn-style estimator that Medallion trained.

`mlflow.pyfunc.load_model` calls `_load_pyfunc`. The estimator is a pickle, so loading runs code.
"""

import pickle
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from medallion_model import Json, Model, Numbers, to_probabilities

ESTIMATOR_FILE = "estimator.pkl"
ROWS_AT_ONCE = 65_536
SIGNIFICANT_BITS = 42


def columns_of(step: Json, values: Numbers) -> Iterator[tuple[str, Any]]:
    """The estimator's columns for one feature, in which NaN is missing and text is a code."""
    name, kind, missing = step["name"], step["kind"], np.isnan(values)
    if kind == "number":
        filled = values if step["fill"] is None else np.where(missing, step["fill"], values)
        yield name, (filled - step["center"]) / step["scale"]
        if step["flag"]:
            yield f"{name}.missing", missing.astype(np.uint8)
    elif kind == "one_hot":
        for code, category in enumerate(step["categories"]):
            yield f"{name}={category}", (values == code).astype(np.uint8)
    else:
        categories = step["categories"] if kind == "text" else np.arange(step["count"])
        codes = np.where(values < len(categories), values, -1).astype(np.int32)
        yield name, pd.Categorical.from_codes(codes, categories)


def prepare(steps: list[Json], features: Numbers) -> pd.DataFrame:
    columns: dict[str, Any] = {}
    for step, values in zip(steps, features.T, strict=True):
        for name, column in columns_of(step, values):
            while name in columns:
                name += "_"
            columns[name] = column
    return pd.DataFrame(columns)


def plain_name(name: str) -> str:
    """LightGBM and XGBoost refuse punctuation in a column's name."""
    return re.sub(r"[^\w.]", "_", name)


def margins(estimator: Any, rows: pd.DataFrame) -> Numbers:
    return np.asarray(estimator.decision_function(rows), dtype=np.float64).reshape(len(rows), -1)


def by_class(log_odds: Numbers) -> Numbers:
    shares = to_probabilities(log_odds)
    return np.hstack([1 - shares, shares]) if shares.shape[1] == 1 else shares


def rounded(values: Numbers) -> Numbers:
    """Matrix products round by a row's place in its batch, which would part rows that tie."""
    fractions, exponents = np.frexp(values)
    kept = np.round(np.ldexp(fractions, SIGNIFICANT_BITS))
    return np.asarray(np.ldexp(kept, exponents - SIGNIFICANT_BITS))


class Fitted:
    """`settings` has the `steps` that prepare its rows, and the `classes` that it was shown."""

    def __init__(self, estimator: Any, settings: Json) -> None:
        self.estimator = estimator
        self.settings = settings

    def scores(self, features: Numbers) -> Numbers:
        """A column of values or of P(class 1), or a column of probabilities for each class."""
        starts = range(0, len(features), ROWS_AT_ONCE)
        parts = [prepare(self.settings["steps"], features[at : at + ROWS_AT_ONCE]) for at in starts]
        return rounded(np.vstack([self.predict(part) for part in parts]))

    def predict(self, rows: pd.DataFrame) -> Numbers:
        seen, count = self.settings["classes"], self.settings["class_count"]
        if count == 0:
            return np.asarray(self.estimator.predict(rows), dtype=np.float64).reshape(len(rows), 1)
        shares = np.zeros((len(rows), count))
        if hasattr(self.estimator, "predict_proba"):
            shares[:, seen] = self.estimator.predict_proba(rows)
        elif hasattr(self.estimator, "decision_function"):
            shares[:, seen] = by_class(self.settings["sharpness"] * margins(self.estimator, rows))
        else:
            labels = np.asarray(self.estimator.predict(rows)).reshape(len(rows), 1)
            shares[:, seen] = labels == np.arange(len(seen))
            if not shares.any(axis=1).all():
                raise ValueError("predict must give one of the class numbers that fit was given")
        return shares[:, 1:] if count == 2 else shares


class EstimatorModel(Model):
    fitted: Fitted

    def read_fitted(self, fitted: Json, folder: Path) -> Fitted:
        file = folder / ESTIMATOR_FILE
        content = file.read_bytes()
        if zlib.crc32(content) != fitted["estimator_crc32"]:
            raise ValueError(f"{file} is damaged. Restore it, or train the model again.")
        return Fitted(pickle.loads(content), fitted)


def _load_pyfunc(path: str) -> EstimatorModel:
    return EstimatorModel(path)
