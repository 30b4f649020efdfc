"""Evidently's drift report of two Parquet files, saved as HTML. Prints its seconds."""

import sys
import time
from pathlib import Path

import pandas as pd
from evidently import Report
from evidently.presets import DataDriftPreset

folder = Path(sys.argv[1])
start = time.perf_counter()
reference, current = (
    pd.read_parquet(folder / f"{name}.parquet").drop(columns="target") for name in ("past", "now")
)
Report([DataDriftPreset()]).run(current, reference).save_html(str(folder / "evidently.html"))
print(time.perf_counter() - start)
