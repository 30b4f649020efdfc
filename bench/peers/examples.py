"""Fits the peer of a winning learner, with its settings, and measures it on the test rows."""

import json
import sys
from typing import Any

import pandas as pd
from lightgbm import LGBMClassifier, LGBMRegressor
from scipy.stats import ks_2samp
from sklearn import metrics
from sklearn.compose import make_column_selector, make_column_transformer
from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler


def one_hot(numbers: Any) -> Any:
    encoder = OneHotEncoder(handle_unknown="ignore", sparse_output=False)
    categories = make_column_selector(dtype_include="category")
    return make_column_transformer((encoder, categories), remainder=numbers)


def peer_of(learner: str, params: dict[str, Any], regression: bool, rows: int) -> Any:
    if learner == "gradient_boosting":
        return (LGBMRegressor if regression else LGBMClassifier)(
            n_estimators=params["n_estimators"],
            learning_rate=params["learning_rate"],
            num_leaves=params["max_leaves"],
            max_depth=params["max_depth"] or -1,
            min_child_samples=params["min_samples_leaf"],
            colsample_bytree=params["colsample"],
            verbose=-1,
        )
    if learner == "random_forest":
        shared = {name: params[name] for name in ("n_estimators", "max_depth", "min_samples_leaf")}
        forest = RandomForestRegressor if regression else RandomForestClassifier
        return make_pipeline(one_hot("passthrough"), forest(**shared, random_state=0, n_jobs=-1))
    if learner == "linear":
        numbers = make_pipeline(SimpleImputer(add_indicator=True), StandardScaler())
        if regression:
            return make_pipeline(one_hot(numbers), Ridge(alpha=max(1e-9, params["l2"] * rows)))
        penalty = params["l1"] + params["l2"]
        logistic = LogisticRegression(
            C=1 / (penalty * rows), l1_ratio=params["l1"] / penalty, solver="saga", max_iter=500
        )
        return make_pipeline(one_hot(numbers), logistic)
    raise ValueError(f"{learner} has no peer here")


def main(case: dict[str, Any]) -> dict[str, float]:
    x = pd.read_parquet(case["rows"])
    y, test = x.pop("target"), x.pop("is_test")
    x = x.astype(dict.fromkeys(x.select_dtypes("str"), "category"))
    x = x.astype(dict.fromkeys(x.select_dtypes(exclude="category"), "float64"))
    regression = case["task"] == "regression"
    model = peer_of(case["learner"], case["params"], regression, int((~test).sum()))
    model.fit(x[~test], y[~test])

    actual, predicted = y[test], model.predict(x[test])
    if regression:
        return {
            "rmse": metrics.root_mean_squared_error(actual, predicted),
            "mae": metrics.mean_absolute_error(actual, predicted),
        }
    # The peer has no threshold or calibration of its own, so only its ranking is measured.
    probability = model.predict_proba(x[test])[:, 1]
    return {
        "auc": metrics.roc_auc_score(actual, probability),
        "ks": ks_2samp(probability[actual], probability[~actual]).statistic,
        "pr_auc": metrics.average_precision_score(actual, probability),
    }


if __name__ == "__main__":
    print(json.dumps(main(json.loads(sys.argv[1]))))
