"""Runs LightGBM on rows as Medallion encodes them: loads a text model, or trains its own."""

import json
import sys

import lightgbm
import numpy as np


def matrix(columns):
    """JSON has no NaN or infinity, so they come as text."""
    return np.array([[float(value) for value in column] for column in columns]).T


def answer(question):
    rows = matrix(question["columns"])
    if "model" in question:
        booster = lightgbm.Booster(model_str=question["model"])
    else:
        params = {**question["params"], "num_threads": 1, "verbose": -1}
        data = lightgbm.Dataset(
            rows,
            np.array(question["targets"]),
            weight=question.get("weights"),
            categorical_feature=question["categorical"],
        )
        booster = lightgbm.train(params, data)
    return {
        "predictions": booster.predict(rows).ravel().tolist(),
        "contributions": booster.predict(rows[:40], pred_contrib=True).ravel().tolist(),
        "importance": booster.feature_importance("gain").tolist(),
        "names": booster.feature_name(),
    }


json.dump([answer(question) for question in json.load(sys.stdin)], sys.stdout)
