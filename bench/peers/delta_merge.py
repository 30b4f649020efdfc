"""Merges a Parquet file into a Delta table with delta-rs, keeping the newest row of each id."""

import json
import sys
import time

import pyarrow as pa
import pyarrow.parquet as pq
from deltalake import DeltaTable

table, file = sys.argv[1:]
start = time.perf_counter()
rows = pq.read_table(file)
rows = rows.append_column("_file", pa.repeat(file, len(rows)))
(
    DeltaTable(table)
    # Held in memory, the new rows' range of ids lets delta-rs skip files.
    .merge(rows, "old.id = new.id", source_alias="new", target_alias="old", streamed_exec=False)
    .when_matched_update_all("new.day > old.day")
    .when_not_matched_insert_all()
    .execute()
)
seconds = time.perf_counter() - start
print(json.dumps({"seconds": seconds, "rows": DeltaTable(table).count()}))
