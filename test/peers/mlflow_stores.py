"""Fills each store with the same synthetic work, and prints what MLflow itself reads back."""

import contextlib
import json
import math
import os
import sys

import mlflow
import sqlalchemy.pool
from mlflow.entities import Dataset, DatasetInput, InputTag, Metric, ViewType

IS_3 = mlflow.__version__.startswith("3")


def fill(client):
    experiment = client.create_experiment("preços", tags={"team": "risco"})
    parent = client.create_run(experiment, run_name="007").info.run_id
    client.log_param(parent, "model/depth", "08")
    client.set_tag(parent, "mlflow.note.content", "linha 1\nlinha 2: ação\n")
    values = [0.5, math.nan, math.inf, -math.inf, 1e-7]
    points = [Metric("train/loss", value, 1000 + step, step) for step, value in enumerate(values)]
    client.log_batch(parent, metrics=points)
    dataset = Dataset("casas", "12e45678", "local", '{"uri": "casas.csv"}', schema='{"a": 1}')
    client.log_inputs(parent, [DatasetInput(dataset, [InputTag("mlflow.data.context", "train")])])
    client.log_text(parent, "relatório", "notes/100% certo.txt")
    client.log_text(parent, "flavors: {}\n", "model/MLmodel")
    client.set_terminated(parent)

    tags = {"mlflow.parentRunId": parent}
    child = client.create_run(experiment, run_name="child", tags=tags).info.run_id
    client.log_metric(child, "auc", 0.75)
    source = f"runs:/{parent}/model"
    if IS_3:
        from mlflow.entities import LoggedModelOutput

        model = client.create_logged_model(
            experiment, "tree", source_run_id=child, params={"depth": "3"}, tags={"kind": "small"}
        ).model_id
        client.log_outputs(child, [LoggedModelOutput(model, 2)])
        measured_on = {"dataset_name": "casas", "dataset_digest": "12e45678"}
        client.log_metric(child, "f1", 0.5, model_id=model, **measured_on)
        with open("MLmodel", "w") as file:
            file.write("flavors: {logged: {}}\n")
        client.log_model_artifact(model, "MLmodel")
        os.remove("MLmodel")
        client.finalize_logged_model(model, "READY")
        source = f"models:/{model}"
    client.set_terminated(child, "FAILED")
    client.delete_run(client.create_run(experiment, run_name="mistake").info.run_id)

    abandoned = client.create_experiment("abandoned")
    client.create_run(abandoned, run_name="forgotten")
    client.delete_experiment(abandoned)

    client.create_registered_model("price", {"owner": "Zoë"}, "Preço de casas")
    own_folder = client.get_run(parent).info.artifact_uri + "/model"
    client.create_model_version("price", own_folder, parent, {"checked": "yes"}, description="1.0")
    client.create_model_version("price", own_folder, parent)
    client.create_model_version("price", source, child if IS_3 else parent)
    client.delete_model_version("price", "2")
    client.transition_model_version_stage("price", "1", "Production")
    client.set_registered_model_alias("price", "challenger", "3")


def describe(client, run):
    return {
        "run_id": run.info.run_id,
        "name": run.info.run_name,
        "experiment": client.get_experiment(run.info.experiment_id).name,
        "status": run.info.status,
        "start_time": run.info.start_time,
        "end_time": run.info.end_time,
        "params": run.data.params,
        "tags": run.data.tags,
        "history": {
            key: [[p.step, p.timestamp, str(p.value)] for p in history]
            for key in run.data.metrics
            for history in [client.get_metric_history(run.info.run_id, key)]
        },
    }


def write(folder, uri):
    os.makedirs(folder, exist_ok=True)
    os.chdir(folder)
    mlflow.set_tracking_uri(uri)
    client = mlflow.MlflowClient(uri, uri)
    fill(client)
    ids = [each.experiment_id for each in client.search_experiments(ViewType.ALL)]
    return [describe(client, run) for run in client.search_runs(ids, run_view_type=ViewType.ALL)]


# MLflow 2 imports this name, which newer SQLAlchemy lacks, but has no use for it on SQLite.
vars(sqlalchemy.pool).setdefault("FallbackAsyncAdaptedQueuePool", None)
os.environ["MLFLOW_ALLOW_FILE_STORE"] = "true"
with contextlib.redirect_stdout(sys.stderr):
    answer = [write(**store) for store in json.load(sys.stdin)]
print(json.dumps(answer))
