"""Predicts with a Medallion model from raw columns. It needs only NumPy and pandas.

`mlflow.pyfunc.load_model` calls `_load_pyfunc`. Without MLflow, use `Model("model.json")`.
"""

import json
import uuid
import zlib
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import pandas as pd
from numpy.typing import NDArray

FORMAT = 2
# Rows times trees that are walked at once, which bounds the memory.
MOST_WALKS = 1_000_000

Numbers = NDArray[np.float64]
Json = dict[str, Any]


def read_numbers(values: pd.Series) -> Numbers:
    if values.dtype.kind in "mM" and values.notna().any():
        raise TypeError("it holds times, not numbers")
    known = values.notna().to_numpy()
    numbers = np.full(len(values), np.nan)
    numbers[known] = values.to_numpy()[known].astype(np.float64)
    return np.where(np.isfinite(numbers), numbers, np.nan)


def read_codes(values: pd.Series, categories: dict[str, int]) -> Numbers:
    """A category that training never saw counts as missing."""
    places, distinct = pd.factorize(values)
    for value in distinct:
        # A code such as "007" that was parsed as a number would silently match nothing.
        if not isinstance(value, str | uuid.UUID):
            raise TypeError(f"{value!r} is not text")
    codes = [categories.get(str(value), np.nan) for value in distinct]
    return np.array([*codes, np.nan], dtype=np.float64)[np.asarray(places, dtype=np.intp)]


def read_time_part(values: pd.Series, part: str) -> Numbers:
    """A time with no zone is taken to be in UTC."""
    if values.isna().all():
        return np.full(len(values), np.nan)
    if values.dtype.kind in "biuf":
        raise TypeError("it holds numbers, not dates or times")
    times = pd.to_datetime(values, utc=True, format="ISO8601").dt.tz_localize(None)
    if part == "epoch":
        micros = times.to_numpy().astype("datetime64[us]").astype(np.int64)
        return np.where(times.isna(), np.nan, micros / 1e6)
    return read_numbers(times.dt.dayofweek + 1 if part == "weekday" else getattr(times.dt, part))


class Scorer(Protocol):
    def scores(self, features: Numbers) -> Numbers:
        """Rows by outputs, from rows by features."""


class Linear:
    def __init__(self, fitted: Json) -> None:
        self.fitted = fitted

    def scores(self, features: Numbers) -> Numbers:
        scores = np.tile(np.array(self.fitted["intercepts"], dtype=np.float64), (len(features), 1))
        terms = zip(self.fitted["features"], self.fitted["terms"], features.T, strict=True)
        for feature, term, values in terms:
            if feature["kind"] == "numeric":
                added = np.outer(values - term["center"], term["slopes"])
            else:
                # A category past the last level is too rare to have a coefficient.
                levels = np.array([*term["levels"], np.zeros(scores.shape[1])])
                added = levels[np.fmin(values, len(levels) - 1).astype(np.intp)]
            scores += np.where(np.isnan(values)[:, None], term["missing"], added)
        return scores


class Trees:
    """The splits of all trees in one table, so that each step goes down all of them at once."""

    def __init__(self, fitted: Json) -> None:
        trees = fitted["trees"]

        def joined(field: str, kind: type) -> NDArray[Any]:
            return np.array([value for tree in trees for value in tree[field]], dtype=kind)

        self.base = np.array(fitted["base"], dtype=np.float64)
        width = len(self.base) if fitted["kind"] == "forest" else 1
        self.leaves = joined("leafValues", float).reshape(-1, width)
        self.feature = joined("feature", np.intp)
        self.threshold = joined("threshold", float)
        self.missing_left = joined("missingLeft", bool)
        counts = [feature.get("categories", 0) for feature in fitted["features"]]
        self.categorical = np.array(counts, dtype=bool)[self.feature]
        self.stride = max(counts, default=0) + 1

        # A node is a split's place in the table, or the complement of a leaf's.
        roots, left, right, listed = [], [], [], []
        splits = leaves = 0
        for tree in trees:
            roots.append(splits if tree["feature"] else ~leaves)
            left += [node + splits if node >= 0 else node - leaves for node in tree["left"]]
            right += [node + splits if node >= 0 else node - leaves for node in tree["right"]]
            for split, threshold in enumerate(tree["threshold"], splits):
                if self.categorical[split]:
                    listed += [split * self.stride + code for code in tree["categories"][threshold]]
            splits += len(tree["feature"])
            leaves += len(tree["leafRows"])
        self.roots = np.array(roots, dtype=np.int64)
        self.children = np.array([right, left], dtype=np.int64)
        # The last entry keeps every search inside the array.
        self.listed = np.sort(np.array([*listed, splits * self.stride], dtype=np.int64))

    def goes_left(self, splits: NDArray[np.int64], values: Numbers) -> NDArray[np.bool_]:
        left = np.where(
            np.isnan(values), self.missing_left[splits], values <= self.threshold[splits]
        )
        by_code = self.categorical[splits]
        codes = np.fmin(values[by_code], self.stride - 1).astype(np.int64)
        wanted = splits[by_code] * self.stride + codes
        left[by_code] = self.listed[np.searchsorted(self.listed, wanted)] == wanted
        return left

    def leaves_reached(self, features: Numbers) -> NDArray[np.int64]:
        """Trees by rows."""
        nodes = np.repeat(self.roots, len(features))
        walking = np.flatnonzero(nodes >= 0)
        while len(walking) > 0:
            splits = nodes[walking]
            left = self.goes_left(splits, features[walking % len(features), self.feature[splits]])
            nodes[walking] = self.children[left.astype(np.intp), splits]
            walking = walking[nodes[walking] >= 0]
        return ~nodes.reshape(len(self.roots), len(features))

    def scores(self, features: Numbers) -> Numbers:
        scores = np.tile(self.base, (len(features), 1))
        width = self.leaves.shape[1]
        step = max(1, MOST_WALKS // max(1, len(self.roots)))
        for start in range(0, len(features), step):
            rows = slice(start, start + step)
            # Adding in Medallion's order rounds as it does, so ties fall to the same class.
            for tree, leaves in enumerate(self.leaves_reached(features[rows])):
                first = tree * width % len(self.base)
                scores[rows, first : first + width] += self.leaves[leaves]
        return scores


def to_probabilities(log_odds: Numbers) -> Numbers:
    if log_odds.shape[1] == 1:
        return np.asarray(np.exp(-np.logaddexp(0, -log_odds)))
    odds = np.exp(log_odds - log_odds.max(axis=1, keepdims=True))
    return np.asarray(odds / odds.sum(axis=1, keepdims=True))


def calibrated(probabilities: Numbers, calibration: Json) -> Numbers:
    """Platt scaling, after drawing the probabilities in from 0 and 1 by a margin."""
    inside = calibration["margin"] + (1 - 2 * calibration["margin"]) * probabilities
    log_odds = calibration["slope"] * np.log(inside / (1 - inside)) + calibration["intercept"]
    return to_probabilities(log_odds)


def typed_labels(classes: list[str], sql_type: str) -> NDArray[Any]:
    if sql_type == "BOOLEAN":
        return np.array([label == "true" for label in classes])
    if sql_type.endswith(("INT", "INTEGER")):
        return np.array([int(label) for label in classes])
    if sql_type.startswith(("FLOAT", "DOUBLE", "DECIMAL")):
        return np.array([float(label) for label in classes])
    return np.array(classes, dtype=object)


def read_stored(path: str | Path) -> Json:
    content = Path(path).read_bytes()
    try:
        stored: Json = json.loads(content)
    except ValueError:
        stored = {}
    if stored.get("format", FORMAT) > FORMAT:
        raise ValueError(f"{path} is from a newer Medallion. Use the code in its own folder.")
    if stored.get("crc32") != zlib.crc32(content.rpartition(b',"crc32":')[0]):
        raise ValueError(f"{path} is damaged. Restore it, or export the model again.")
    return stored


class Model:
    def __init__(self, path: str | Path) -> None:
        stored = read_stored(path)
        fitted = stored["fitted"]
        self.task = stored["task"]
        self.calibration = stored.get("calibration")
        self.threshold = stored.get("threshold", 0.5)
        self.labels = typed_labels(stored["classes"], stored["targetType"])
        self.encoding = [
            (each["column"], each["part"], {c: i for i, c in enumerate(each.get("categories", []))})
            for each in stored["encoding"]
        ]
        self.fitted = self.read_fitted(fitted, Path(path).parent)
        self.in_log_odds = self.task != "regression" and fitted["kind"] in ("linear", "boosted")

    def read_fitted(self, fitted: Json, folder: Path) -> Scorer:
        return Linear(fitted) if fitted["kind"] == "linear" else Trees(fitted)

    def encode(self, rows: pd.DataFrame) -> Numbers:
        """Rows by features, as the model's LightGBM export takes them too."""
        features = np.empty((len(rows), len(self.encoding)))
        for index, (column, part, categories) in enumerate(self.encoding):
            if column not in rows:
                raise ValueError(f'These rows do not fit the model: "{column}" is missing.')
            try:
                if part == "value":
                    features[:, index] = read_numbers(rows[column])
                elif part == "category":
                    features[:, index] = read_codes(rows[column], categories)
                else:
                    features[:, index] = read_time_part(rows[column], part)
            except (TypeError, ValueError) as error:
                raise ValueError(f'The column "{column}" does not fit the model: {error}') from None
        return features

    def predict(self, rows: pd.DataFrame, params: Json | None = None) -> pd.DataFrame:
        """Gives `prediction` and, from a binary model, `probability`."""
        scores = self.fitted.scores(self.encode(rows))
        if self.in_log_odds:
            scores = to_probabilities(scores)
        if self.calibration:
            scores = calibrated(scores, self.calibration)
        first = scores[:, 0]
        if self.task == "regression":
            columns = {"prediction": first}
        elif self.task == "binary":
            called = (first > self.threshold).astype(int)
            columns = {"prediction": self.labels[called], "probability": first}
        else:
            columns = {"prediction": self.labels[scores.argmax(axis=1)]}
        return pd.DataFrame(columns, index=rows.index)


def _load_pyfunc(path: str) -> Model:
    return Model(path)
