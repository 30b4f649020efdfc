"""Decides how each feature reaches an estimator. `medallion_estimator.prepare` carries it out."""

from typing import Any

import numpy as np

from medallion_estimator import plain_name
from medallion_model import Numbers

from .channel import Json
from .estimators import library_of, tag

MOST_ONE_HOT = 100
# The bins of scikit-learn's histogram boosting.
MOST_HISTOGRAM_CATEGORIES = 255
SCALE_FREE = ("sklearn.tree", "sklearn.ensemble", "sklearn.dummy")


def takes_codes(estimator: Any) -> bool:
    library = library_of(type(estimator))
    if library == "xgboost":
        return bool(estimator.enable_categorical)
    return library == "lightgbm" or getattr(estimator, "categorical_features", "") == "from_dtype"


def needs_scaling(estimator: Any) -> bool:
    """Only scikit-learn's own: other code may count on a column's unit."""
    module = type(estimator).__module__
    scale_free = module.startswith(SCALE_FREE) or tag(estimator, "positive_only")
    return module.startswith("sklearn.") and not scale_free


def text_step(estimator: Any, categories: list[str]) -> Json:
    if takes_codes(estimator):
        most = len(categories) if library_of(type(estimator)) else MOST_HISTOGRAM_CATEGORIES
        return {"kind": "codes", "count": min(most, len(categories))}
    if tag(estimator, "string"):
        return {"kind": "text", "categories": categories}
    kept = categories[:MOST_ONE_HOT]
    if library_of(type(estimator)):
        kept = [plain_name(category) for category in kept]
    return {"kind": "one_hot", "categories": kept}


def number_step(estimator: Any, values: Numbers) -> Json:
    known = values[~np.isnan(values)]
    step: Json = {"kind": "number", "fill": None, "flag": False, "center": 0, "scale": 1}
    if not (library_of(type(estimator)) or tag(estimator, "allow_nan")):
        step["fill"] = float(np.median(known)) if len(known) > 0 else 0.0
        step["flag"] = len(known) < len(values)
    if needs_scaling(estimator) and len(known) > 0:
        step["center"] = float(known.mean())
        step["scale"] = float(known.std()) if np.ptp(known) > 0 else 1.0
    return step


def plan_steps(estimator: Any, features: list[Json], training: Numbers) -> list[Json]:
    """Learns only from the rows that are fitted, so that nothing leaks from those held out."""
    steps = []
    for feature, values in zip(features, training.T, strict=True):
        name = plain_name(feature["name"]) if library_of(type(estimator)) else feature["name"]
        categories = feature.get("categories")
        step = text_step(estimator, categories) if categories else number_step(estimator, values)
        steps.append({"name": name, **step})
    return steps
