"""Gives rows the names, order and types that a logged model was trained on."""

from typing import Any

import numpy as np
import pandas as pd

from .channel import Refusal


def converted(values: pd.Series, wanted: str, is_date: bool) -> pd.Series:
    """MLflow refuses even a conversion that loses nothing, such as from 2.0 to 2."""
    kind = values.dtype.kind

    def refusal(found: str) -> Refusal:
        return Refusal(
            f'Its signature wants "{values.name}" as {wanted}, but the column has {found}. '
            "Change the column in the table, or log the model with another signature."
        )

    if wanted == "string":
        if kind == "M":
            return values.dt.strftime("%Y-%m-%d" if is_date else "%Y-%m-%d %H:%M:%S")
        if pd.api.types.infer_dtype(values) not in ("string", "empty") and values.notna().any():
            raise refusal("no text")
        return values if kind == "O" else values.astype(object)
    if wanted == "datetime":
        if kind in "biuf":
            raise refusal("no dates or times")
        return pd.to_datetime(values, format="ISO8601")
    types = {"double": "f8", "float": "f4", "long": "i8", "integer": "i4", "boolean": "?"}
    if wanted not in types or (wanted == "boolean" and kind == "O"):
        return values
    if kind == "M" or pd.api.types.infer_dtype(values) == "string":
        raise refusal("dates or times" if kind == "M" else "text")
    if wanted in ("double", "float"):
        return values.astype(types[wanted])
    if values.isna().any():
        raise refusal("missing values")
    cast = values.astype(types[wanted])
    if (cast != values).any():
        raise refusal("values that this type cannot hold")
    return cast


def fitted_names(raw: Any) -> list[str]:
    """The columns that a model remembers. A booster that was given none makes some up."""
    booster = getattr(raw, "booster_", raw)
    if callable(getattr(booster, "feature_name", None)):
        names = booster.feature_name()
    else:
        names = getattr(raw, "feature_names_in_", getattr(raw, "feature_names", None))
    return [] if names is None or names[0] == "Column_0" else [*map(str, names)]


def by_memory(rows: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    def plain(name: str) -> str:
        # LightGBM remembers a space as an underscore.
        return name.lower().replace(" ", "_")

    own = {plain(name): name for name in rows} | {name: name for name in rows}
    found = [own.get(name, own.get(plain(name))) for name in names]
    if missing := [name for name, match in zip(names, found, strict=True) if match is None]:
        raise Refusal(
            f"It was fitted on columns that are not among its features: {', '.join(missing)}. "
            'List its columns under "features", or log it with a signature.'
        )
    return rows[found].set_axis(names, axis=1)


def model_input(rows: pd.DataFrame, schema: Any, raw: Any, dates: set[str]) -> Any:
    """`dates` names the columns that have no time of day."""
    if schema is None or not schema.has_input_names():
        if names := fitted_names(raw):
            rows = by_memory(rows, names)
    if schema is None:
        return rows
    specs = schema.inputs
    if schema.is_tensor_spec():
        if not schema.has_input_names():
            return rows.to_numpy(specs[0].type).reshape(len(rows), *specs[0].shape[1:])
        return {
            it.name: np.reshape(rows[it.name].to_numpy(it.type), (len(rows), *it.shape[1:]))
            for it in specs
        }
    if schema.has_input_names():
        wanted = {it.name: it.type for it in specs if it.name in rows}
    elif len(specs) == rows.shape[1]:
        wanted = {name: it.type for name, it in zip(rows, specs, strict=True)}
    else:
        raise Refusal(
            f'It takes {len(specs)} columns, not {rows.shape[1]}. List them under "features".'
        )
    return pd.DataFrame(
        {
            name: converted(rows[name], getattr(kind, "name", ""), name in dates)
            for name, kind in wanted.items()
        }
    )
