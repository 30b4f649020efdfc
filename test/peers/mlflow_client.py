"""Runs one user's script against each server in turn, and prints what the stock client saw."""

import contextlib
import json
import os
import sys
import tempfile
from pathlib import Path

import lightgbm
import mlflow
import numpy as np
import pandas as pd
from mlflow.exceptions import MlflowException
from sklearn.linear_model import Ridge
from sklearn.model_selection import GridSearchCV

MAJOR = mlflow.__version__.split(".")[0]
# These are stamped with the time, or with the client's own random ids.
VARYING = (
    "mlflow.log-model.history",
    "mlflow.autologging",
    "mlflow.runName",
    "fit_time",
    "score_time",
)

X = pd.DataFrame(np.random.default_rng(0).normal(size=(80, 3)), columns=["a", "b", "c"])
y = X.a * 2 - X.b

# Working out a model's requirements starts another Python each time, and asks no server anything.
mlflow.models.infer_pip_requirements = lambda *args, fallback=(), **kwargs: list(fallback)


def steady(record):
    return {key: str(value) for key, value in record.items() if not key.endswith(VARYING)}


def files_under(client, run_id, folder=None):
    for file in client.list_artifacts(run_id, folder):
        yield from files_under(client, run_id, file.path) if file.is_dir else [file.path]


def seen(client, run_id):
    run = client.get_run(run_id)
    return {
        "status": run.info.status,
        "params": steady(run.data.params),
        "metrics": steady(run.data.metrics),
        "tags": steady(dict(sorted(run.data.tags.items()))),
        "points": {key: len(client.get_metric_history(run_id, key)) for key in run.data.metrics},
        "datasets": sorted(
            [each.dataset.digest, *(tag.value for tag in each.tags)]
            for each in run.inputs.dataset_inputs
        ),
        "files": sorted(files_under(client, run_id)),
    }


def predictions(uri):
    return np.round(mlflow.pyfunc.load_model(uri).predict(X[:3]), 9).tolist()


def refusal(attempt):
    try:
        attempt()
    except MlflowException as error:
        return error.error_code
    return "accepted"


def by_hand(client, name):
    with mlflow.start_run(run_name="parent", description="Uma nota") as parent:
        mlflow.log_params({"alpha": 0.5, "cidade": "São Paulo"})
        mlflow.log_input(mlflow.data.from_pandas(X, name="rows"), "training")
        for step in range(5):
            mlflow.log_metrics({"loss": 1 / (step + 1), "odd": float("nan")}, step=step)
        mlflow.log_metric("huge", float("inf"), step=0)
        mlflow.log_text("olá", "notes/ação 100%.txt")
        mlflow.log_dict({"a": 1}, "settings.json")
        mlflow.log_table(X[:2], "rows.json")
        with mlflow.start_run(run_name="child", nested=True):
            mlflow.log_metric("loss", 0.01)
        changed = refusal(lambda: mlflow.log_param("alpha", 1))
        model = Ridge().fit(X, y)
        logged = mlflow.sklearn.log_model(model, "model", serialization_format="cloudpickle")
    run_id = parent.info.run_id
    with mlflow.start_run(run_id):
        mlflow.set_tag("resumed", True)

    first = mlflow.register_model(f"runs:/{run_id}/model", name)
    mlflow.register_model(logged.model_uri, name, tags={"second": "yes"})
    client.set_registered_model_alias(name, "champion", first.version)
    client.transition_model_version_stage(name, "2", "Production")
    client.copy_model_version(f"models:/{name}@champion", f"{name}-copy")
    found = mlflow.search_runs(filter_string="metrics.loss < 1", order_by=["metrics.loss"])
    uris = [f"runs:/{run_id}/model", logged.model_uri, f"models:/{name}-copy/1"]
    uris += [f"models:/{name}{end}" for end in ("/1", "@champion", "/Production", "/latest")]
    return {
        "run": seen(client, run_id),
        "text": mlflow.artifacts.load_text(f"runs:/{run_id}/notes/ação 100%.txt"),
        "found": found["tags.mlflow.runName"].tolist(),
        "expected": np.round(model.predict(X[:3]), 9).tolist(),
        "predictions": [predictions(uri) for uri in uris],
        "versions": [
            [each.version, each.current_stage, each.run_id, each.tags]
            + [each.source.removeprefix(parent.info.artifact_uri)]
            for each in mlflow.search_model_versions(filter_string=f"name = '{name}'")
        ],
        "refusals": [
            changed,
            refusal(lambda: client.get_run("0" * 32)),
            refusal(lambda: client.get_model_version_by_alias(name, "none")),
            refusal(lambda: client.create_registered_model(name)),
        ],
    }


def autologged(client):
    mlflow.sklearn.autolog(serialization_format="cloudpickle")
    with mlflow.start_run() as search:
        GridSearchCV(Ridge(), {"alpha": [0.1, 10]}, cv=2).fit(X, y)
    mlflow.sklearn.autolog(disable=True)
    children = mlflow.search_runs(
        filter_string=f"tags.mlflow.parentRunId = '{search.info.run_id}'", order_by=["params.alpha"]
    )

    mlflow.lightgbm.autolog()
    rows = lightgbm.Dataset(X, y)
    with mlflow.start_run() as boosting:
        lightgbm.train({"verbose": -1, "num_threads": 1}, rows, 4, valid_sets=[rows])
    mlflow.lightgbm.autolog(disable=True)
    return {
        "search": seen(client, search.info.run_id),
        "children": children["params.alpha"].tolist(),
        "boosting": seen(client, boosting.info.run_id),
        "predictions": [
            predictions(f"runs:/{run.info.run_id}/model") for run in (search, boosting)
        ],
    }


def built_in(client, name):
    version = client.get_latest_versions(name, ["Production"])[0]
    run = client.get_run(version.run_id)
    folder = Path(mlflow.artifacts.download_artifacts(f"models:/{name}/Production"))
    datasets = [each.dataset for each in run.inputs.dataset_inputs]
    return {
        "metrics": run.data.metrics,
        "files": sorted(files_under(client, version.run_id)),
        "inputs": mlflow.models.Model.load(folder).signature.inputs.input_names(),
        "tables": [mlflow.data.get_source(each).delta_table_name for each in datasets],
    }


def connect(server):
    os.environ["MLFLOW_TRACKING_TOKEN"] = server["token"]
    mlflow.set_tracking_uri(server["url"])
    mlflow.set_registry_uri(server["url"])
    return mlflow.MlflowClient()


question = json.load(sys.stdin)
answer = {"major": MAJOR}
with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
    with contextlib.redirect_stdout(sys.stderr):
        for side in ("theirs", "ours"):
            client = connect(question[side])
            mlflow.set_experiment(f"client {MAJOR}")
            answer[side] = {"by_hand": by_hand(client, f"ridge{MAJOR}"), "auto": autologged(client)}
        answer["built_in"] = built_in(client, question["model"])
json.dump(answer, sys.stdout)
