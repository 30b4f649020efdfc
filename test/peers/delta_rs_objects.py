"""delta-rs as a second client of object storage. Answers each line of JSON with one."""

import json
import sys

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from deltalake import DeltaTable, QueryBuilder, write_deltalake


def varied_rows(count):
    """Columns that do not compress, beside nulls, dictionaries, structs and lists."""
    random = np.random.default_rng(1)
    ids = np.arange(count)
    return pa.table(
        {
            "id": ids,
            "noise": random.random(count),
            "text": [f"{value:x}" for value in random.integers(2**62, size=count)],
            "city": pa.array(np.array(["Roma", "São Paulo"])[ids % 2], mask=ids % 7 == 0),
            "point": pa.StructArray.from_arrays([ids % 5, ids % 3 == 0], ["x", "y"]),
            "tags": [[row % 3] * (row % 4) for row in range(count)],
        }
    )


def perform(step):
    if step["do"] == "parquet":
        return pq.write_table(varied_rows(step["count"]), step["to"], **step["settings"])
    address, options = step["table"], step["options"]
    if step["do"] == "append":
        rows = pa.Table.from_pylist(step["rows"]) if "rows" in step else varied_rows(step["count"])
        partitions = step.get("partition_by")
        return write_deltalake(
            address, rows, mode="append", partition_by=partitions, storage_options=options
        )
    table = DeltaTable(address, storage_options=options)
    if step["do"] == "checkpoint":
        return table.create_checkpoint()
    return pa.table(QueryBuilder().register("t", table).execute(step["sql"]).read_all()).to_pylist()


for line in sys.stdin:
    try:
        print(json.dumps({"result": perform(json.loads(line))}), flush=True)
    except Exception as error:
        print(json.dumps({"error": repr(error)}), flush=True)
