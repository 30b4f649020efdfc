"""LightGBM on the rows and settings of a model, and scikit-learn's metrics of our predictions."""

import json
import sys

import lightgbm
import numpy as np
import pandas as pd
from scipy import stats
from sklearn import metrics

question = json.load(sys.stdin)
train, test = (pd.read_parquet(question[part]) for part in ("train", "test"))
features, target = question["features"], question["target"]
actual, ours = test[target], test["prediction"]

for name in train[features].select_dtypes(exclude=["number", "bool"]):
    train[name] = train[name].astype("category")
    test[name] = test[name].astype("category").cat.set_categories(train[name].cat.categories)

if "probability" in test:
    peer = lightgbm.LGBMClassifier(**question["params"], verbose=-1)
    theirs = peer.fit(train[features], train[target]).predict_proba(test[features])[:, 1]
    probability = test["probability"]
    auc = metrics.roc_auc_score(actual, probability)
    lightgbm_score = metrics.roc_auc_score(actual, theirs)
    measured = {
        "accuracy": metrics.accuracy_score(actual, ours),
        "precision": metrics.precision_score(actual, ours),
        "recall": metrics.recall_score(actual, ours),
        "f1": metrics.f1_score(actual, ours),
        "log_loss": metrics.log_loss(actual, probability),
        "auc": auc,
        "gini": 2 * auc - 1,
        "ks": stats.ks_2samp(probability[actual], probability[~actual]).statistic,
    }
else:
    peer = lightgbm.LGBMRegressor(**question["params"], verbose=-1)
    theirs = peer.fit(train[features], train[target]).predict(test[features])
    lightgbm_score = metrics.root_mean_squared_error(actual, theirs)
    measured = {
        "mae": metrics.mean_absolute_error(actual, ours),
        "rmse": metrics.root_mean_squared_error(actual, ours),
        "r2": metrics.r2_score(actual, ours),
        "within_tolerance": float(np.mean(np.abs(actual - ours) <= 1)),
    }

json.dump({"lightgbm": lightgbm_score, "metrics": measured}, sys.stdout)
