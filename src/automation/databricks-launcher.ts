/** The script of a bundle's task. JSON's strings and lists of them are Python's too. */
export function launcherText(project: string, settings: string[]): string {
  return `"""Written by "medallion generate databricks". Runs the pipeline on the job's own disk.

SQLite and Delta commits need a real disk, which a volume is not. So what a run makes is kept in
the volume as one archive, and unpacked again before the next.
"""

import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

PROJECT = ${JSON.stringify(project)}
SETTINGS: list[str] = ${JSON.stringify(settings)}


def files_in(folder: Path) -> set[Path]:
    return {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}


def keep(work: Path, made: set[Path], archive: Path) -> None:
    unfinished = archive.with_suffix(".unfinished")
    with tarfile.open(str(unfinished), "w|") as packed:
        for path in sorted(made):
            packed.add(work / path, str(path))
    unfinished.replace(archive)


def run(source: Path, package: str, archive: Path, scratch: Path) -> int:
    if not archive.parent.is_dir():
        sys.exit(f"{archive.parent} is not a folder. Check the bundle's variable 'volume'.")
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    os.environ.setdefault("MEDALLION_PYTHON", sys.executable)
    subprocess.run(["npm", "install", "--no-audit", "--prefix", scratch, package], check=True)

    work = scratch / "work"
    if archive.exists():
        with tarfile.open(archive) as packed:
            packed.extractall(work, filter="data")
    shutil.copytree(source / PROJECT, work, dirs_exist_ok=True)
    deployed = files_in(source / PROJECT)
    medallion = scratch / "node_modules" / ".bin" / "medallion"
    ended = subprocess.run([medallion, "-C", work, *SETTINGS, "run", "--scheduled"], check=False)
    keep(work, files_in(work) - deployed, archive)
    return ended.returncode


with tempfile.TemporaryDirectory() as folder:
    code = run(Path(sys.argv[1]), sys.argv[2], Path(sys.argv[3]), Path(folder))

# Databricks counts any exit as a failure, even with 0.
if code != 0:
    sys.exit(code)
`;
}
