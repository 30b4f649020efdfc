"""Prints how long delta-rs takes to open a table and list its files, imports left out."""

import json
import sys
import time

from deltalake import DeltaTable

start = time.perf_counter()
files = DeltaTable(sys.argv[1]).file_uris()
print(json.dumps({"seconds": time.perf_counter() - start, "files": len(files)}))
