"""Predicts with exported models as their users would, from frames of several shapes."""

import json
import sys

import lightgbm
import mlflow
import pandas as pd
import pyarrow.parquet as pq
from mlflow.pyfunc import scoring_server

question = json.load(sys.stdin)
rows = pd.read_parquet(question["parquet"])
frames = {
    "parquet": rows,
    "arrow": pq.read_table(question["parquet"]).to_pandas(types_mapper=pd.ArrowDtype),
    "nullable": rows.convert_dtypes().astype({"city": "category"}),
    "zoned": rows.assign(seen=rows["seen"].dt.tz_convert("America/Sao_Paulo")),
    "json": pd.DataFrame(question["records"]),
}


def refusal(model, frame):
    try:
        model.predict(frame)
    except Exception as error:
        return str(error)


def served(model, body):
    schema = model.metadata.get_input_schema()
    answer = scoring_server.invocations(json.dumps(body), "application/json", model, schema)
    return json.loads(answer.response)["predictions"]


def by_lightgbm(folder):
    with open(f"{folder}/features.json", encoding="utf-8") as file:
        features = json.load(file)["features"]
    columns = []
    for feature in features:
        values, part = rows[feature["column"]], feature["part"]
        if part == "category":
            columns.append(values.astype("category"))
        elif part == "value":
            columns.append(values.astype(float).replace(float("inf"), float("nan")))
        else:
            times = pd.to_datetime(values, utc=True)
            epoch = (times - pd.Timestamp(0, tz="UTC")).dt.total_seconds()
            special = {"epoch": epoch, "weekday": times.dt.dayofweek + 1}
            columns.append(special[part] if part in special else getattr(times.dt, part))
    frame = pd.concat(columns, axis=1, ignore_index=True)
    return lightgbm.Booster(model_file=f"{folder}/model.txt").predict(frame).tolist()


answers = []
for case in question["cases"]:
    model = mlflow.pyfunc.load_model(case["uri"])
    predicted = {name: model.predict(frame).to_dict("records") for name, frame in frames.items()}
    for style in ["dataframe_records", "inputs"]:
        predicted[style] = served(model, {style: question["records"]})
    predicted["alone"] = [
        model.predict(row).to_dict("records")[0] for row in question["records"][:8]
    ]
    answers.append(
        {
            "predicted": predicted,
            "none": len(model.predict(rows[:0])),
            "lightgbm": by_lightgbm(case["trees"]) if "trees" in case else None,
            "missing": refusal(model, rows.drop(columns="x")),
            "retyped": refusal(model, rows.assign(city=7)),
        }
    )
json.dump(answers, sys.stdout)
