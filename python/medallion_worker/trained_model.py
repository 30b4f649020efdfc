"""Runs a stored model that a `python:` learner made. MLflow is not needed."""

import sys
from pathlib import Path

from medallion_estimator import EstimatorModel

from .attribution import contributions
from .channel import Channel, Json, Reply
from .raw_rows import read_rows


class TrainedModel:
    def __init__(self, request: Json, project: Path, channel: Channel) -> None:
        folder = Path(request["folder"])
        # The user's classes are read as they were in training, whatever the project has now.
        sys.path.insert(0, str(folder / "code"))
        self.inputs = request["inputs"]
        self.model = EstimatorModel(folder / "model.json")

    def predict(self, _: Json, body: bytes) -> Reply:
        features = self.model.encode(read_rows(body, self.inputs))
        return {}, self.model.fitted.scores(features).tobytes()

    def contributions(self, request: Json, body: bytes) -> Reply:
        found = contributions(self.model.fitted, self.model.encode(read_rows(body, self.inputs)))
        return {}, b"" if found is None else found[:, request["output"]].tobytes()
