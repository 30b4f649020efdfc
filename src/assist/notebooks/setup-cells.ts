import { currentEnvironment } from '../../core/environment.ts';
import { entryPointPath } from '../../core/installation.ts';
import { pythonText } from './python-text.ts';

export const importsCell = (folder: string): string => `from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
import pyarrow as pa
from deltalake import DeltaTable, QueryBuilder

# The project around this notebook, or else the one that it was written for.
around = [it for it in (Path.cwd(), *Path.cwd().parents) if (it / "medallion.yaml").exists()]
PROJECT = around[0] if around else Path(${pythonText(folder)})
MOST_ROWS = 1_000_000

plt.rcParams.update({"text.parse_math": False, "figure.constrained_layout.use": True})


def load(place: Path | str, version: int) -> pd.DataFrame:
    """One version of a Delta table, up to MOST_ROWS."""
    query = QueryBuilder().register("t", DeltaTable(place, version=version))
    rows = pa.table(query.execute(f"SELECT * FROM t LIMIT {MOST_ROWS}").read_all())
    if len(rows) == MOST_ROWS:
        print(f"Only {MOST_ROWS:,} rows were loaded. Raise MOST_ROWS for more.")
    return rows.to_pandas()`;

/** A kernel gets no variables from the editor, and a notebook must hold no token. */
export function serverCell(): string {
  const command = [process.execPath, entryPointPath('cli')].map(pythonText).join(', ');
  const environment = pythonText(currentEnvironment() ?? '');
  return `import atexit
import json
import os
import shutil
import subprocess

import mlflow

command = [${command}]
if not all(map(os.path.exists, command)):
    command = [shutil.which("medallion") or "medallion"]

if "server" not in globals() or server.poll() is not None:
    server = subprocess.Popen(
        [*command, "-C", str(PROJECT), "--json", "serve", "--port", "0"],
        env={**os.environ, "MEDALLION_ENV": ${environment}, "ELECTRON_RUN_AS_NODE": "1"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
    )
    atexit.register(server.terminate)
    started = json.loads(server.stdout.readline())
    if "error" in started:
        raise RuntimeError(started["error"]["message"])
    # MLflow's client prefers a password to a token, so this outranks any other credentials.
    os.environ["MLFLOW_TRACKING_USERNAME"] = "medallion"
    os.environ["MLFLOW_TRACKING_PASSWORD"] = started.pop("token")
    mlflow.set_tracking_uri(started["url"])
    mlflow.set_registry_uri(started["url"])

os.environ["MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR"] = "false"
client = mlflow.MlflowClient()`;
}
