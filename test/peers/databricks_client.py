"""Uses the mock workspace through Databricks's SDK and MLflow's client, as their users would."""

import base64
import datetime as dt
import json
import sys
import tempfile
from decimal import Decimal
from pathlib import Path

import pyarrow as pa
import requests
import yaml
from databricks.sdk import WorkspaceClient
from databricks.sdk.service import jobs, sql


def catalog(w):
    return {
        "catalogs": [it.name for it in w.catalogs.list()],
        "schemas": [it.name for it in w.schemas.list("main")],
        "tables": {it.name: it.table_type.value for it in w.tables.list("main", "sales")},
        "columns": [it.type_text for it in w.tables.get("main.sales.orders").columns],
        "user": w.current_user.me().user_name,
    }


def statements(w):
    api = w.statement_execution
    (warehouse,) = w.warehouses.list()

    def start(query, **how):
        return api.execute_statement(query, warehouse.id, wait_timeout="0s", **how).statement_id

    inline = api.get_statement(start("FROM orders", row_limit=5))
    rows, chunk = [], inline.result
    while chunk:
        rows += chunk.data_array
        index = chunk.next_chunk_index
        chunk = index and api.get_statement_result_chunk_n(inline.statement_id, index)

    as_links = {"disposition": sql.Disposition.EXTERNAL_LINKS, "format": sql.Format.ARROW_STREAM}
    (link,) = api.get_statement(start("FROM orders", **as_links)).result.external_links
    stream = requests.get(link.external_link, headers=link.http_headers, timeout=60).content
    endless = start("SELECT forever()")
    api.cancel_execution(endless)
    return {
        "ids": [row[0] for row in rows],
        "truncated": inline.manifest.truncated,
        "linked": pa.ipc.open_stream(stream).read_all()["id"].to_pylist(),
        "next": link.next_chunk_index,
        "cancelled": api.get_statement(endless).status.state.value,
        "failed": api.get_statement(start("FROM nowhere")).status.error.error_code.value,
    }


def models(folder):
    from mlflow import MlflowClient

    client = MlflowClient("databricks", "databricks-uc")
    ours = client.get_model_version_by_alias("main.risk.ours", "champion")
    theirs = client.create_run(client.create_experiment("/Shared/theirs")).info.run_id
    client.log_metric(theirs, "rmse", 1.5)
    client.log_text(theirs, "olá", "notes/a.txt")
    client.create_registered_model("main.risk.theirs")
    made = client.create_model_version("main.risk.theirs", folder, run_id=theirs)
    client.set_registered_model_alias("main.risk.theirs", "challenger", made.version)
    with tempfile.TemporaryDirectory() as into:
        described = Path(client.download_artifacts(ours.run_id, "model/MLmodel", into)).read_text()
    return {
        "models": [it.name for it in client.search_registered_models(page_token="0")],
        "ours": [ours.version, ours.status, sorted(yaml.safe_load(described)["signature"])],
        "metrics": sorted(client.get_run(ours.run_id).data.metrics),
    }


def job_as_understood(bundle):
    """The SDK drops every field that the Jobs API does not have."""
    (job,) = yaml.safe_load(Path(bundle).read_text())["resources"]["jobs"].values()
    return {"written": job, "understood": jobs.JobSettings.from_dict(job).as_dict()}


def every_type():
    moment = dt.datetime(1969, 12, 31, 23, 59, 59, 999999)
    pair = pa.struct([("a b", pa.decimal128(5, 2)), ("at", pa.timestamp("us", "UTC"))])
    columns = {
        "byte": (-128, pa.int8()),
        "long": (2**63 - 1, pa.int64()),
        "float": (0.1, pa.float32()),
        "double": (float("-inf"), pa.float64()),
        "decimal": (Decimal("-9999999999999999999999999999.0000000001"), pa.decimal128(38, 10)),
        "flag": (True, pa.bool_()),
        "text": ("ação 🙂", pa.string()),
        "large": ("", pa.large_string()),
        "bytes": (b"\x00\xff", pa.binary()),
        "day": (dt.date(1, 1, 1), pa.date32()),
        "zoned": (moment, pa.timestamp("us", "Etc/UTC")),
        "local": (moment, pa.timestamp("us")),
        "span": (dt.timedelta(seconds=90, microseconds=1), pa.duration("us")),
        "list": ([[1, None], None, []], pa.list_(pa.list_(pa.int32()))),
        "struct": ({"a b": Decimal("1.50"), "at": moment}, pair),
        "map": ([("k", 1.5), ("n", None)], pa.map_(pa.string(), pa.float64())),
        "void": (None, pa.null()),
    }
    table = pa.table({name: pa.array([None, it] * 9, kind) for name, (it, kind) in columns.items()})
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table, max_chunksize=11)
    return base64.b64encode(sink.getvalue()).decode()


question = json.load(sys.stdin)
answer = {
    "catalog": catalog(WorkspaceClient(profile="robot", auth_type="oauth-m2m")),
    "statements": statements(WorkspaceClient(profile="DEFAULT")),
    "models": models(question["model"]),
    "job": job_as_understood(question["bundle"]),
    "arrow": every_type(),
}
print(json.dumps(answer))
