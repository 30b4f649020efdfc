"""Runs an MLflow model that a user logged."""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from mlflow import pyfunc

from medallion_estimator import by_class, margins

from .channel import Channel, Json, Reply
from .estimators import library_of
from .logged_input import model_input
from .logged_output import class_output, label_text, regression_output
from .raw_rows import read_rows


class LoggedModel:
    def __init__(self, request: Json, project: Path, channel: Channel) -> None:
        # For a class that was pickled by name, and logged without `code_paths`.
        sys.path.append(str(project))
        self.inputs = request["inputs"]
        self.dates = {it["name"] for it in self.inputs if it["kind"] == "date"}
        self.classes = request["classes"]
        self.model = pyfunc.load_model(request["folder"])
        try:
            self.raw: Any = self.model.get_raw_model()
        except (AttributeError, NotImplementedError):
            self.raw = None

    def categorised(self, rows: Any) -> Any:
        """The rows with their text as categories, if it has any and the model is a booster."""
        library = library_of(type(self.raw))
        # Before 3.1 XGBoost went by a category's code, which differs from one batch to the next.
        recodes = library == "lightgbm" or (
            library == "xgboost" and hasattr(sys.modules[library].Booster, "get_categories")
        )
        if not recodes or not isinstance(rows, pd.DataFrame):
            return None
        texts = [name for name in rows if rows[name].dtype.kind == "O"]
        return rows.astype(dict.fromkeys(texts, "category")) if texts else None

    def output(self, rows: Any) -> Any:
        categorised = self.categorised(rows)
        given = rows if categorised is None else categorised
        # pyfunc gives a classifier's labels, but gates and drift need its probabilities.
        if self.classes and hasattr(self.raw, "classes_") and not isinstance(given, dict):
            labels = [*map(label_text, self.raw.classes_)]
            if hasattr(self.raw, "predict_proba"):
                return pd.DataFrame(self.raw.predict_proba(given), columns=labels)
            if hasattr(self.raw, "decision_function"):
                return pd.DataFrame(by_class(margins(self.raw, given)), columns=labels)
        if categorised is None:
            return self.model.predict(rows)
        # A signature cannot describe categories, so pyfunc would refuse them.
        if library_of(type(self.raw)) == "xgboost" and not hasattr(self.raw, "fit"):
            given = sys.modules["xgboost"].DMatrix(given, enable_categorical=True)
        return self.raw.predict(given)

    def predict(self, _: Json, body: bytes) -> Reply:
        rows = read_rows(body, self.inputs)
        schema = self.model.metadata.get_input_schema()
        output = self.output(model_input(rows, schema, self.raw, self.dates))
        if not self.classes:
            return {}, regression_output(output, len(rows)).tobytes()
        header, shares = class_output(output, len(rows), self.classes)
        return header, np.ascontiguousarray(shares).tobytes()
