"""Logs models as a user would, and loads one that Medallion exported."""

import json
import sys

import mlflow
import numpy as np
import pandas as pd
from sklearn.compose import make_column_transformer
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder

question = json.load(sys.stdin)
rows = pd.read_parquet(question["rows"])
answer = sys.stdout
sys.stdout = sys.stderr

if "exported" in question:
    predicted = mlflow.pyfunc.load_model(question["exported"]).predict(rows)
    json.dump(predicted.to_dict("list"), answer)
    sys.exit()

train, test = rows[rows.id < 600], rows[rows.id >= 600]
inputs = ["city", "x", "member"]
model = make_pipeline(
    make_column_transformer((OneHotEncoder(), ["city"]), remainder="passthrough"),
    LogisticRegression(),
).fit(train[inputs], train.churn)


class Formula(mlflow.pyfunc.PythonModel):
    def predict(self, context, model_input, params=None):
        print("predicting")
        return pd.DataFrame({"note": "", "prediction": 3 * model_input.x + model_input.day.dt.day})


with mlflow.start_run():
    mlflow.log_metric("auc", 0.999)
    mlflow.sklearn.log_model(
        model,
        name="pipeline",
        signature=mlflow.models.infer_signature(train[inputs]),
        registered_model_name="churn",
        serialization_format="cloudpickle",
        pip_requirements=[],
    )
    mlflow.pyfunc.log_model(
        name="formula", python_model=Formula(), registered_model_name="amount", pip_requirements=[]
    )

formula = 3 * test.x + pd.to_datetime(test.day).dt.day
json.dump(
    {
        "auc": roc_auc_score(test.churn == "no", model.predict_proba(test[inputs])[:, 0]),
        "probability": model.predict_proba(rows[inputs])[:, 0].tolist(),
        "rmse": float(np.sqrt(((formula - test.y) ** 2).mean())),
    },
    answer,
)
