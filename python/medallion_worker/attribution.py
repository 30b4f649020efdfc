"""What each feature does in a fitted estimator."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from medallion_estimator import Fitted, columns_of, prepare
from medallion_model import Numbers, to_probabilities

from .estimators import library_of

SHUFFLED_ROWS = 1000


def by_feature(fitted: Fitted, amounts: NDArray[Any]) -> Numbers:
    """Adds up the last axis, which has an entry for each of the estimator's columns."""
    widths = [len([*columns_of(step, np.empty(0))]) for step in fitted.settings["steps"]]
    starts = np.cumsum([0, *widths[:-1]])
    return np.asarray(np.add.reduceat(amounts.astype(np.float64), starts, axis=-1))


def own_importance(estimator: Any) -> Any:
    """Total gain where there are trees, as in Medallion's own."""
    library = library_of(type(estimator))
    if library == "lightgbm":
        return estimator.booster_.feature_importance("gain")
    if library == "xgboost" and estimator.booster != "gblinear":
        gains = estimator.get_booster().get_score(importance_type="total_gain")
        return [gains.get(name, 0) for name in estimator.get_booster().feature_names]
    return None if library else getattr(estimator, "feature_importances_", None)


def importance(fitted: Fitted, training: Numbers) -> Numbers:
    """Where an estimator has none of its own: how far shuffling a feature moves the predictions."""
    own = own_importance(fitted.estimator)
    if own is not None and len(own) == prepare(fitted.settings["steps"], training[:1]).shape[1]:
        return by_feature(fitted, np.nan_to_num(np.abs(own)))
    rows = training[:: -(-len(training) // SHUFFLED_ROWS)]
    before = fitted.scores(rows)
    order = np.random.default_rng(0).permutation(len(rows))
    moves = []
    for feature in range(rows.shape[1]):
        shuffled = rows.copy()
        shuffled[:, feature] = rows[order, feature]
        moves.append(np.sqrt(np.mean((fitted.scores(shuffled) - before) ** 2)))
    return np.asarray(np.nan_to_num(moves))


def contributions(fitted: Fitted, features: Numbers) -> Numbers | None:
    """The library's own SHAP values, as rows by outputs by features and then the expected value.

    None if it has none, or if they do not add up to the prediction, as under a log link.
    """
    estimator, rows = fitted.estimator, prepare(fitted.settings["steps"], features)
    library = library_of(type(estimator))
    if library == "lightgbm":
        found = estimator.booster_.predict(rows, pred_contrib=True)
    elif library == "xgboost" and estimator.booster != "gblinear":
        from xgboost import DMatrix

        rounds = (0, getattr(estimator, "best_iteration", -1) + 1)
        matrix = DMatrix(rows, missing=estimator.missing, enable_categorical=True)
        found = estimator.get_booster().predict(matrix, pred_contribs=True, iteration_range=rounds)
    else:
        return None
    parts = np.asarray(found, dtype=np.float64).reshape(len(rows), -1, rows.shape[1] + 1)
    sums, expected = parts.sum(axis=2), fitted.scores(features)
    if fitted.settings["class_count"] > 0:
        sums = to_probabilities(sums)
    slack = 1e-4 * np.abs(expected).max()
    if sums.shape != expected.shape or not np.allclose(sums, expected, rtol=0, atol=slack):
        return None
    return np.concatenate([by_feature(fitted, parts[..., :-1]), parts[..., -1:]], axis=2)
