"""Scores a Delta table into another with LightGBM and delta-rs, batch by batch."""

import sys
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

import lightgbm
import numpy as np
import pyarrow as pa
from deltalake import DeltaTable, write_deltalake

trees, source, destination = sys.argv[1:]
booster = lightgbm.Booster(model_file=Path(trees) / "model.txt")
features = booster.feature_name()
dataset = DeltaTable(source).to_pyarrow_dataset()
schema = pa.schema(
    {
        "id": pa.int64(),
        "prediction": pa.float64(),
        "actual": pa.float64(),
        "error": pa.float64(),
        "model_name": pa.string(),
        "model_version": pa.int64(),
        "scored_at": pa.timestamp("us", "UTC"),
    }
)


def scores() -> Iterator[pa.RecordBatch]:
    provenance = ["tips", 1, datetime.now(UTC)]
    for batch in dataset.to_batches(columns=["id", "tip_amount", *features]):
        rows = np.column_stack([batch[name].to_numpy() for name in features])
        predicted = np.asarray(booster.predict(rows))
        actual = batch["tip_amount"].to_numpy()
        constants = [pa.repeat(value, len(batch)) for value in provenance]
        columns = [batch["id"], predicted, actual, predicted - actual, *constants]
        yield pa.record_batch(columns, schema=schema)


write_deltalake(destination, pa.RecordBatchReader.from_batches(schema, scores()))
