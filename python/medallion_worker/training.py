"""Holds one table's features, and the estimators that are fitted to parts of it."""

import random
import sys
import warnings
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from medallion_estimator import ESTIMATOR_FILE, Fitted, margins, prepare
from medallion_model import Numbers

from . import attribution, estimators, fitting
from .calibration import sharpness
from .channel import Channel, Json, Reply
from .own_code import copy_own_modules, requirements
from .pickling import pickled
from .preparation import plan_steps

MOST_SAMPLED_ROWS = 20_000


def thinned(rows: NDArray[Any]) -> NDArray[Any]:
    return rows[:: -(-len(rows) // MOST_SAMPLED_ROWS)]


class Training:
    def __init__(self, request: Json, project: Path, channel: Channel) -> None:
        sys.path.insert(0, str(project))
        self.project = project
        self.channel = channel
        self.features: list[Json] = request["features"]
        self.class_count: int = request["class_count"]
        self.matrix = np.empty((len(self.features), request["rows"]))
        self.targets = np.empty(request["rows"])
        # Each fit with some of the rows that it learned from.
        self.fits: dict[int, tuple[Fitted, NDArray[Any]]] = {}

    def at(self, rows: NDArray[Any]) -> Numbers:
        return self.matrix.take(rows, axis=1).T

    def describe(self, request: Json, _: bytes) -> Reply:
        task = "classification" if self.class_count else "regression"
        return estimators.describe(request["estimator"], request["given"], task), b""

    def add_rows(self, request: Json, body: bytes) -> Reply:
        table = pa.ipc.open_stream(body).read_all()
        stretch = slice(request["first"], request["first"] + table.num_rows)
        for into, column in zip([*self.matrix, self.targets], table.columns, strict=True):
            into[stretch] = column.to_numpy()
        return {}, b""

    def lesson(self, request: Json, settings: Json, parts: list[NDArray[Any]]) -> fitting.Lesson:
        def report(iteration: int, losses: list[float]) -> None:
            if losses and np.isfinite(losses).all():
                self.channel.send({"iteration": iteration, "losses": [*map(float, losses)]})

        seen = settings["classes"]
        labelled = []
        for rows in parts:
            targets = self.targets[rows]
            if seen:
                # A fold may lack a class, and XGBoost wants classes numbered without gaps.
                rows = rows[np.isin(targets, seen)]
                targets = np.searchsorted(seen, self.targets[rows])
            if len(rows) > 0:
                labelled.append((prepare(settings["steps"], self.at(rows)), targets))
        return fitting.Lesson(labelled, len(seen) or None, report if request["curve"] else None)

    def fit(self, request: Json, body: bytes) -> Reply:
        train, valid = np.split(np.frombuffer(body, np.uint32), [request["train_rows"]])
        seen = np.unique(self.targets[train]).astype(int).tolist() if self.class_count else []
        params = request["params"] | dict.fromkeys(request["floats"], 1.0)
        if weights := request.get("class_weights"):
            params["class_weight"] = {index: weights[label] for index, label in enumerate(seen)}
        # Code that draws from the global generators then repeats itself too.
        random.seed(0)
        np.random.seed(0)
        estimator = fitting.create(estimators.find_class(request["estimator"]), params)
        steps = plan_steps(estimator, self.features, self.at(train))
        settings: Json = {"steps": steps, "classes": seen, "class_count": self.class_count}
        rounds = fitting.fit(estimator, self.lesson(request, settings, [train, valid]))

        sample = thinned(train).copy()
        if seen and not hasattr(estimator, "predict_proba"):
            if hasattr(estimator, "decision_function"):
                found = margins(estimator, prepare(steps, self.at(sample)))
                settings["sharpness"] = sharpness(
                    found, np.searchsorted(seen, self.targets[sample])
                )
            else:
                lack = "has no predict_proba or decision_function, so its probabilities are 0 or 1"
                warnings.warn(f"{request['estimator']} {lack}.", stacklevel=1)
        self.fits[request["fit"]] = Fitted(estimator, settings), sample
        return {"rounds": rounds}, b""

    def predict(self, request: Json, body: bytes) -> Reply:
        fitted, _ = self.fits[request["fit"]]
        return {}, fitted.scores(self.at(np.frombuffer(body, np.uint32))).tobytes()

    def importance(self, request: Json, _: bytes) -> Reply:
        fitted, sample = self.fits[request["fit"]]
        return {}, attribution.importance(fitted, self.at(sample)).tobytes()

    def save(self, request: Json, _: bytes) -> Reply:
        fitted, folder = self.fits[request["fit"]][0], Path(request["folder"])
        content, modules = pickled(fitted.estimator)
        folder.mkdir(parents=True, exist_ok=True)
        (folder / ESTIMATOR_FILE).write_bytes(content)
        copy_own_modules(self.project, folder / "code")
        modules |= {parent.__module__ for parent in type(fitted.estimator).__mro__}
        pinned = requirements(modules | {"numpy", "pandas"}, self.project)
        settings = {**fitted.settings, "estimator_crc32": zlib.crc32(content)}
        return {"settings": settings, "requirements": pinned}, b""

    def release(self, request: Json, _: bytes) -> Reply:
        self.fits.pop(request["fit"], None)
        return {}, b""
