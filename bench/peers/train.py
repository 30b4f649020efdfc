"""Goes from Parquet files to test metrics with one peer library, on every core.

Each library is imported only by the function that uses it, since the whole script is timed.
"""

import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score, root_mean_squared_error

Case = dict[str, Any]
Model = Any

MOST_ONE_HOT_COLUMNS = 20


def fit_lightgbm(case: Case, x: pd.DataFrame, y: pd.Series) -> Model:
    from lightgbm import LGBMClassifier, LGBMRegressor

    params = case["params"]
    estimator = LGBMRegressor if case["task"] == "regression" else LGBMClassifier
    return estimator(
        n_estimators=params.get("n_estimators", 100),
        num_leaves=params.get("max_leaves", 31),
        random_state=params.get("seed", 0),
        n_jobs=-1,
        verbose=-1,
    ).fit(x, y)


def fit_xgboost(case: Case, x: pd.DataFrame, y: pd.Series) -> Model:
    from xgboost import XGBClassifier

    return XGBClassifier(
        n_estimators=case["params"]["n_estimators"],
        max_leaves=case["params"]["max_leaves"],
        max_depth=0,
        max_bin=255,
        learning_rate=0.1,
        grow_policy="lossguide",
        tree_method="hist",
    ).fit(x, y)


def forest(case: Case, x: pd.DataFrame, params: dict[str, int]) -> Model:
    """scikit-learn's trees take no categories: few are one-hot, and many are target-encoded."""
    from sklearn.compose import make_column_transformer
    from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import OneHotEncoder, TargetEncoder

    regression = case["task"] == "regression"
    sizes = x.select_dtypes("category").nunique()
    one_hot = OneHotEncoder(handle_unknown="ignore", sparse_output=False)
    by_target = TargetEncoder(target_type="continuous" if regression else "binary")
    encoder = make_column_transformer(
        (one_hot, list(sizes.index[sizes <= MOST_ONE_HOT_COLUMNS])),
        (by_target, list(sizes.index[sizes > MOST_ONE_HOT_COLUMNS])),
        remainder="passthrough",
    )
    trees = (RandomForestRegressor if regression else RandomForestClassifier)(
        n_estimators=params.get("n_estimators", 100),
        max_depth=params["max_depth"],
        random_state=params.get("seed", 0),
        n_jobs=-1,
    )
    return make_pipeline(encoder, trees)


def fit_sklearn(case: Case, x: pd.DataFrame, y: pd.Series) -> Model:
    return forest(case, x, case["params"]).fit(x, y)


def fit_optuna(case: Case, x: pd.DataFrame, y: pd.Series) -> Model:
    import optuna
    from sklearn.model_selection import cross_val_score

    encoded = forest(case, x, {"max_depth": 1})[0].fit_transform(x, y)

    def auc(trial: Any) -> float:
        ranges = case["params"].items()
        params = {name: trial.suggest_int(name, ends["min"], ends["max"]) for name, ends in ranges}
        # On rows this few, folds side by side are faster than trees side by side.
        trees = forest(case, x, params)[-1].set_params(n_jobs=1)
        folds = case["search"]["folds"]
        scores = cross_val_score(trees, encoded, y, cv=folds, scoring="roc_auc", n_jobs=-1)
        return float(scores.mean())

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(direction="maximize", sampler=optuna.samplers.TPESampler(seed=0))
    study.optimize(auc, n_trials=case["search"]["trials"])
    return forest(case, x, study.best_params).fit(x, y)


PEERS: dict[str, Callable[[Case, pd.DataFrame, pd.Series], Model]] = {
    "lightgbm": fit_lightgbm,
    "xgboost": fit_xgboost,
    "sklearn": fit_sklearn,
    "optuna": fit_optuna,
}


def main(peer: str, case: Case) -> dict[str, float]:
    rows = pd.read_parquet(sorted(Path(case["table"]).glob("*.parquet")))
    y = rows.pop("target")
    test = rows.pop("fifth") == case["fifth"]
    x = rows.astype(dict.fromkeys(rows.select_dtypes("str"), "category"))
    np.random.seed(case["fifth"])

    model = PEERS[peer](case, x[~test], y[~test])
    if case["task"] == "regression":
        return {"rmse": root_mean_squared_error(y[test], model.predict(x[test]))}
    return {"auc": roc_auc_score(y[test], model.predict_proba(x[test])[:, 1])}


if __name__ == "__main__":
    print(json.dumps(main(sys.argv[1], json.loads(sys.argv[2]))))
