"""Reads and writes Delta tables with delta-rs. Takes a list of steps and answers each."""

import json
import sys
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from deltalake import DeltaTable, QueryBuilder, write_deltalake


def perform(step: dict[str, Any]) -> Any:
    if step["do"] == "create":
        write_deltalake(step["table"], pq.read_table(step["from"]))
        return 0
    table = DeltaTable(step["table"], version=step.get("version"))
    match step["do"]:
        case "export":
            pq.write_table(table.to_pyarrow_table(engine=step["engine"]), step["to"])
        case "query":
            rows = QueryBuilder().register("t", table).execute(step["sql"]).read_all()
            return pa.table(rows).to_pylist()
        case "append itself":
            write_deltalake(table, table.to_pyarrow_table(engine="datafusion"), mode="append")
        case "delete":
            table.delete(step["where"])
        case "checkpoint":
            table.create_checkpoint()
        case unknown:
            raise ValueError(unknown)
    return table.version()


json.dump([perform(step) for step in json.load(sys.stdin)], sys.stdout)
