import numpy as np
import pandas as pd
import pyarrow as pa

from .channel import Json


def read_rows(body: bytes, inputs: list[Json]) -> pd.DataFrame:
    """Gives each column the type that pandas would give it from a Parquet file."""
    columns = {}
    for described, column in zip(inputs, pa.ipc.open_stream(body).read_all().columns, strict=True):
        values, kind = column.to_pandas(), described["kind"]
        if kind in ("date", "timestamp"):
            micros = values.to_numpy(np.float64)
            known = np.isfinite(micros)
            times = np.where(known, micros, 0).astype(np.int64).astype("datetime64[us]")
            values = pd.Series(times).where(known)
        elif described["whole"] and values.dtype.kind == "f" and (values.abs() < 2**63).all():
            values = values.astype(np.int64) if (values % 1 == 0).all() else values
        columns[described["name"]] = values
    return pd.DataFrame(columns)
