"""Reads what a logged model gives, which MLflow leaves free, as numbers."""

from typing import Any

import numpy as np
import pandas as pd

from medallion_model import Numbers

from .channel import Json, Refusal

PROBABILITY_NAMES = ("probability", "probabilities", "proba", "score")
PREDICTION_NAMES = ("prediction", "predictions", "label")


def label_text(label: Any) -> str:
    is_number = isinstance(label, bool | int | float | np.number | np.bool_)
    return str(int(label)) if is_number and float(label).is_integer() else str(label)


def as_table(output: Any, rows: int, names: tuple[str, ...]) -> pd.DataFrame:
    """If one of the columns has one of these names, only that column."""
    if isinstance(output, dict):
        output = pd.DataFrame({name: list(values) for name, values in output.items()})
    elif isinstance(output, list) and output and isinstance(output[0], dict):
        output = pd.DataFrame(output)
    if isinstance(output, pd.DataFrame):
        lower = {str(name).lower(): name for name in output}
        named = next((lower[name] for name in names if name in lower), None)
        output = output if named is None else np.array(output[named].tolist())
    table = pd.DataFrame(output if isinstance(output, pd.DataFrame) else np.atleast_1d(output))
    if len(table) != rows:
        raise Refusal(f"It gave {len(table)} predictions for {rows} rows. It must give one each.")
    return table.infer_objects()


def regression_output(output: Any, rows: int) -> Numbers:
    table = as_table(output, rows, PREDICTION_NAMES)
    if table.shape[1] != 1 or table.dtypes.iloc[0].kind not in "iuf":
        raise Refusal('It must give one number for each row, or a column named "prediction".')
    return np.asarray(table.to_numpy(np.float64))


def class_output(output: Any, rows: int, classes: list[str]) -> tuple[Json, Numbers]:
    """A column of probabilities for each of `labels`, which Medallion matches to its classes."""
    binary = len(classes) == 2
    names = PROBABILITY_NAMES if binary else PROBABILITY_NAMES[1:2]
    table = as_table(output, rows, names + PREDICTION_NAMES)
    if table.shape[1] > 1:
        if any(kind.kind not in "iuf" for kind in table.dtypes):
            raise Refusal('Name one of the columns that it gives "probability" or "prediction".')
        return {"labels": [*map(label_text, table)]}, table.to_numpy(np.float64)

    values = table.iloc[:, 0]
    places, distinct = pd.factorize(values, use_na_sentinel=False)
    if values.dtype.kind == "f":
        whole = bool((values % 1 == 0).all())
        numbers = pd.to_numeric(pd.Series(classes), errors="coerce")
        # Where the classes are 0 and 1, a label and a probability read the same.
        are_labels = values.isin(numbers).all() and not numbers.isin([0, 1]).all()
        if binary and not are_labels:
            shares = values.to_numpy(np.float64)
            return {"labels": ["0", "1"]}, np.column_stack([1 - shares, shares])
        if not whole and not are_labels:
            raise Refusal("It must give a class for each row, or a probability for each class.")
    chosen = places[:, None] == np.arange(len(distinct))
    return {"labels": [*map(label_text, distinct)], "hard": True}, chosen.astype(np.float64)
