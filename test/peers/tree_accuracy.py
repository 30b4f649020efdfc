"""Scores LightGBM and scikit-learn on a data set, and returns it encoded as Medallion sees it."""

import json
import sys

import lightgbm
import numpy as np
import pandas as pd
from sklearn import datasets, ensemble, tree

LOAN_COLUMNS = """loan_amnt term int_rate installment grade sub_grade emp_length home_ownership
annual_inc verification_status purpose zip_code addr_state dti delinq_2yrs inq_last_6mths
mths_since_last_delinq open_acc pub_rec revol_bal revol_util total_acc""".split()


def load(name, folder):
    """Returns the features, the target, and the number of classes (0 for regression)."""
    random = np.random.default_rng(0)
    match name:
        case "taxi":
            rows = pd.read_csv(f"{folder}/nyc_taxi_2016/yellow_2016_01_sample.csv")
            rows = rows[rows.payment_type == 1]
            start = pd.to_datetime(rows.pop("tpep_pickup_datetime"))
            rows["seconds"] = (pd.to_datetime(rows.pop("tpep_dropoff_datetime")) - start).dt.seconds
            rows["hour"], rows["weekday"] = start.dt.hour, start.dt.day_name()
            return rows.drop(columns=["tip_amount", "total_amount"]), rows.tip_amount, 0
        case "hr":
            rows = pd.read_csv(f"{folder}/hr_attrition/dataset_hr.csv")
            return rows.drop(columns=["Attrition", "EmployeeNumber"]), rows.Attrition == "Yes", 2
        case "loans":
            rows = pd.read_csv(
                f"{folder}/lending_club/lending_club_2007_2011.csv", low_memory=False
            )
            return rows.filter(LOAN_COLUMNS), rows.loan_status.str.contains("Charged Off"), 2
        case "retail":
            rows = pd.read_csv(f"{folder}/online_retail/daily_by_product.csv")
            sales = rows.groupby("stock_code").quantity
            dates = pd.to_datetime(rows.date).dt
            lags = {f"lag {days}": sales.shift(days) for days in (1, 2, 7)}
            calendar = {"weekday": dates.weekday, "month": dates.month, "day": dates.day}
            return rows[["stock_code"]].assign(**lags, **calendar), rows.quantity, 0
        case "digits":
            return *datasets.load_digits(return_X_y=True, as_frame=True), 10
        case "wine":
            return *datasets.load_wine(return_X_y=True, as_frame=True), 3
        case "diabetes":
            return *datasets.load_diabetes(return_X_y=True, as_frame=True), 0
        case "heavy tails":
            x = random.lognormal(size=(10_000, 6))
            return pd.DataFrame(x), x[:, 0] ** 2 * x[:, 1] * random.lognormal(0, 0.3, len(x)), 0
        case "rare class":
            x, y = datasets.make_classification(
                20_000, 12, n_informative=6, weights=[0.99], flip_y=0.002, random_state=0
            )
            return pd.DataFrame(x), y, 2
    raise ValueError(name)


def encode(column):
    """Text becomes codes, most frequent first."""
    if pd.api.types.is_numeric_dtype(column):
        return column.astype(float)
    codes = {value: code for code, value in enumerate(column.value_counts().index)}
    return column.map(codes).astype(float)


def peer_predictions(question, frame, y, classes, train, seed):
    text = [name for name in frame if not pd.api.types.is_numeric_dtype(frame[name])]
    params = {**question["params"], "random_state": seed}
    if question["learner"] == "gradient_boosting":
        x = frame.apply(encode).to_numpy()
        kind = lightgbm.LGBMClassifier if classes else lightgbm.LGBMRegressor
        model = kind(**params, subsample_freq=1, n_jobs=1, verbose=-1)
        model.fit(x[train], y[train], categorical_feature=[frame.columns.get_loc(n) for n in text])
    else:
        if question.get("one_hot"):
            x = pd.get_dummies(frame, columns=text).to_numpy(float)
        else:
            x = frame.assign(**{n: pd.Categorical(frame[n]).codes for n in text}).to_numpy(float)
        kinds = {
            "random_forest": (ensemble.RandomForestRegressor, ensemble.RandomForestClassifier),
            "decision_tree": (tree.DecisionTreeRegressor, tree.DecisionTreeClassifier),
        }
        model = kinds[question["learner"]][classes > 0](**params).fit(x[train], y[train])
    test = np.delete(x, train, axis=0)
    return model.predict_proba(test) if classes else model.predict(test)


def answer(question):
    frame, y, classes = load(question["data"], question.get("folder"))
    y = np.asarray(y, float)
    splits = []
    for seed in range(question["seeds"]):
        train = np.sort(np.random.default_rng(seed).permutation(len(y))[: len(y) * 4 // 5])
        predictions = peer_predictions(question, frame, y, classes, train, seed)
        flat = predictions[:, 1] if classes == 2 else predictions.ravel()
        splits.append({"train": train.tolist(), "predictions": flat.tolist()})
    columns = {
        f"{'x' if pd.api.types.is_numeric_dtype(frame[name]) else 'c'} {name}": [
            None if np.isnan(value) else value for value in encode(frame[name])
        ]
        for name in frame
    }
    return {"columns": columns, "targets": y.tolist(), "classes": classes, "splits": splits}


json.dump([answer(question) for question in json.load(sys.stdin)], sys.stdout)
