"""Fits an estimator in its library's way, and reports the loss after each round."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .channel import Json
from .estimators import library_of

Part = tuple[pd.DataFrame, NDArray[Any]]
MOST_CURVE_ROWS = 10_000


@dataclass
class Lesson:
    # The training rows, then any that are only watched.
    parts: list[Part]
    # None in regression.
    classes: int | None
    # Takes a round's number from 1, and its loss on each part. None where nobody draws a curve.
    report: Callable[[int, list[float]], None] | None

    def metric(self, regression: str, binary: str, multiclass: str) -> str:
        return regression if self.classes is None else binary if self.classes <= 2 else multiclass


def listed(value: Any) -> list[Any]:
    return [] if value is None else value if isinstance(value, list) else [value]


def takes(estimator: Any, argument: str) -> bool:
    return argument in inspect.signature(estimator.fit).parameters


def create(kind: type, params: Json) -> Any:
    estimator = kind(**params)
    library = library_of(kind)
    if library == "lightgbm" and not {"verbose", "verbosity"} & {*params}:
        estimator.set_params(verbose=-1)
    if library == "lightgbm" and not {"deterministic", "force_col_wise", "force_row_wise"} & {
        *params
    }:
        # LightGBM would time two ways of adding up, which round differently, and take the faster.
        estimator.set_params(deterministic=True, force_col_wise=True)
    if library == "xgboost" and "enable_categorical" not in params:
        trees_by_bins = params.get("booster") != "gblinear" and params.get("tree_method") != "exact"
        estimator.enable_categorical = trees_by_bins
    return estimator


def fit_lightgbm(estimator: Any, lesson: Lesson) -> int | None:
    params = estimator.get_params()
    ours = lesson.metric("rmse", "binary_logloss", "multi_logloss")
    # Early stopping goes by the first metric: the user's, or else the objective's own.
    own = params["objective"] if lesson.classes is None else None
    theirs = listed(params.get("metric", own if isinstance(own, str) else None))
    estimator.set_params(metric=[*theirs, ours], first_metric_only=True)

    def after_round(state: Any) -> None:
        if lesson.report:
            losses = [result[2] for result in state.evaluation_result_list if result[1] == ours]
            lesson.report(state.iteration + 1, losses)

    watched = lesson.parts if lesson.report else lesson.parts[1:]
    sets: Json = {"eval_set": watched} if watched else {}
    if watched and takes(estimator, "eval_X"):
        sets = dict(zip(("eval_X", "eval_y"), zip(*watched, strict=True), strict=True))
    estimator.fit(*lesson.parts[0], **sets, callbacks=[after_round])
    if not params.get("early_stopping_rounds"):
        return None
    return int(estimator.best_iteration_ or estimator.booster_.current_iteration())


def fit_xgboost(estimator: Any, lesson: Lesson) -> int | None:
    from xgboost.callback import TrainingCallback

    ours = lesson.metric("rmse", "logloss", "mlogloss")

    class Reporter(TrainingCallback):
        def after_iteration(self, model: Any, epoch: int, evals_log: Any) -> bool:
            if lesson.report:
                lesson.report(epoch + 1, [log[ours][-1] for log in evals_log.values()])
            return False

    # Early stopping goes by the last metric on the last part.
    theirs = [name for name in listed(estimator.eval_metric) if name != ours]
    estimator.eval_metric = [ours, *theirs]
    estimator.callbacks = [Reporter()]
    watched = lesson.parts if lesson.report else lesson.parts[1:]
    estimator.fit(*lesson.parts[0], eval_set=watched or None, verbose=False)
    estimator.callbacks = None
    return int(estimator.best_iteration) + 1 if estimator.early_stopping_rounds else None


def loss(lesson: Lesson, predicted: NDArray[Any], actual: NDArray[Any]) -> float:
    if lesson.classes is None:
        return float(np.sqrt(np.mean((predicted - actual) ** 2)))
    return float(-np.log(predicted[np.arange(len(actual)), actual].clip(1e-15)).mean())


def staged_losses(estimator: Any, lesson: Lesson) -> Iterator[list[float]]:
    method = "staged_predict" if lesson.classes is None else "staged_predict_proba"
    if not hasattr(estimator, method):
        return
    strides = [(x, y, -(-len(y) // MOST_CURVE_ROWS)) for x, y in lesson.parts]
    parts = [(getattr(estimator, method)(x.iloc[::step]), y[::step]) for x, y, step in strides]
    for stages in zip(*(stages for stages, _ in parts), strict=False):
        yield [loss(lesson, stage, y) for stage, (_, y) in zip(stages, parts, strict=True)]


def fit_other(estimator: Any, lesson: Lesson) -> None:
    report, losses = lesson.report, staged_losses(estimator, lesson)
    if report and type(estimator).__module__ == "sklearn.ensemble._gb":
        # Its stages are read lazily, so each can be had as soon as it is fitted.
        estimator.fit(*lesson.parts[0], monitor=lambda done, *_: report(done + 1, next(losses)))
        return
    estimator.fit(*lesson.parts[0])
    if not report:
        return
    if type(estimator).__module__.startswith("sklearn.neural_network"):
        # A regressor's own loss is half the mean squared error.
        curve = getattr(estimator, "loss_curve_", [])
        losses = ([value if lesson.classes else (2 * value) ** 0.5] for value in curve)
    for iteration, values in enumerate(losses, 1):
        report(iteration, values)


def fit(estimator: Any, lesson: Lesson) -> int | None:
    """Gives the number of rounds that early stopping kept."""
    library = library_of(type(estimator)) if takes(estimator, "eval_set") else None
    if library == "lightgbm":
        return fit_lightgbm(estimator, lesson)
    if library == "xgboost":
        return fit_xgboost(estimator, lesson)
    fit_other(estimator, lesson)
    return None
