"""Times LightGBM on Medallion's own trees, and XGBoost on trees of the same number and size."""

import json
import statistics
import sys
import timeit
from collections.abc import Callable
from pathlib import Path

import lightgbm
import numpy as np
import xgboost


def seconds(predict: Callable[[], object]) -> float:
    return statistics.median(timeit.repeat(predict, number=1, repeat=3))


folder = Path(sys.argv[1])
ours = np.fromfile(folder / "predictions")
targets = np.fromfile(folder / "targets")
# Both peers are fastest on an array stored row by row.
rows = np.ascontiguousarray(np.fromfile(folder / "values").reshape(-1, len(ours)).T)

same_trees = lightgbm.Booster(model_file=folder / "model.txt")
np.testing.assert_allclose(np.asarray(same_trees.predict(rows[:10_000])), ours[:10_000], atol=1e-12)

shape = {"grow_policy": "lossguide", "max_leaves": 31, "max_depth": 0}
like_trees = xgboost.train(
    {"objective": "binary:logistic", "eta": 0.1, **shape},
    xgboost.QuantileDMatrix(rows[: len(targets)], targets),
    num_boost_round=100,
)

times = {
    "LightGBM": seconds(lambda: same_trees.predict(rows)),
    "XGBoost": seconds(lambda: like_trees.inplace_predict(rows)),
}
json.dump(times, sys.stdout)
