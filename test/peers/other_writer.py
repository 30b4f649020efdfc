"""Changes a table with delta-rs, as a colleague's script would."""

import json
import sys

import pyarrow as pa
from deltalake import DeltaTable, write_deltalake

for step in json.load(sys.stdin):
    table = step["table"]
    if "append" in step:
        rows = pa.Table.from_pylist(step["append"])
        write_deltalake(table, rows, mode="append", schema_mode="merge")
    elif "update" in step:
        DeltaTable(table).update(step["update"], predicate=step["where"])
    elif "constraint" in step:
        DeltaTable(table).alter.add_constraint(step["constraint"])
    else:
        DeltaTable(table).alter.drop_constraint(step["drop_constraint"])
print("null")
