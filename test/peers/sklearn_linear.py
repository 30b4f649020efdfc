"""scikit-learn's linear models, on standardised numbers and one-hot categories."""

import json
import sys

import numpy as np
from sklearn.linear_model import ElasticNet, LinearRegression, LogisticRegression, Ridge
from sklearn.preprocessing import StandardScaler


def design(features, columns):
    """Gives the matrix, and the scale of each numeric feature, whose columns come first."""
    values = np.array(columns, dtype=float).T
    numbers = values[:, [feature["kind"] == "numeric" for feature in features]]
    scaler = StandardScaler().fit(numbers)
    missing = np.isnan(numbers)
    parts = [np.nan_to_num(scaler.transform(numbers)), missing[:, missing.any(axis=0)]]
    for feature, codes in zip(features, values.T, strict=True):
        if feature["kind"] == "categorical":
            parts.append(codes[:, None] == np.arange(feature["categories"]))
    return np.hstack(parts), scaler.scale_


def estimator(kind, rows, l1, l2, class_weight):
    if kind != "regression":
        return LogisticRegression(
            C=1 / (rows * (l1 + l2)),
            l1_ratio=l1 / (l1 + l2),
            solver="saga" if l1 else "newton-cg",
            class_weight=class_weight,
            tol=1e-10,
            max_iter=20_000,
            random_state=0,
        )
    if l1:
        return ElasticNet(alpha=l1 + l2, l1_ratio=l1 / (l1 + l2), tol=1e-13, max_iter=1_000_000)
    return Ridge(alpha=l2 * rows) if l2 else LinearRegression()


def fit(case):
    x, scales = design(case["features"], case["columns"])
    kind, params = case["objective"]["kind"], case["params"]
    model = estimator(kind, len(x), params["l1"], params["l2"], params["class_weight"])
    model.fit(x, case["targets"])
    predicted = model.predict(x) if kind == "regression" else model.predict_proba(x)
    return {
        "slopes": (np.atleast_2d(model.coef_)[:, : len(scales)] / scales).T.tolist(),
        "predicted": (predicted[:, 1] if kind == "binary" else predicted).ravel().tolist(),
    }


json.dump([fit(case) for case in json.load(sys.stdin)], sys.stdout)
