"""Executes notebooks in one real kernel, emptied between them, and tells what each showed."""

import json
import sys

import nbformat
from nbclient import NotebookClient

asked = json.load(sys.stdin)
cells, owners = [], []
for index, file in enumerate(asked["files"]):
    notebook = nbformat.read(file, as_version=4)
    nbformat.validate(notebook)
    own = [nbformat.v4.new_code_cell("%reset -f"), *notebook.cells]
    if index == len(asked["files"]) - 1:
        own += [nbformat.v4.new_code_cell(code) for code in asked["then"]]
    cells += own
    owners += [index] * len(own)
for index, cell in enumerate(cells):
    cell.id = f"cell-{index}"

whole = nbformat.v4.new_notebook(cells=cells)
NotebookClient(
    whole, kernel_name="python3", resources={"metadata": {"path": asked["folder"]}}
).execute()

shown = [{"pictures": 0, "text": ""} for _ in asked["files"]]
for owner, cell in zip(owners, whole.cells, strict=True):
    for output in cell.get("outputs", []):
        data = output.get("data", {})
        shown[owner]["pictures"] += "image/png" in data
        shown[owner]["text"] += output.get("text", "") + data.get("text/plain", "") + "\n"
json.dump(shown, sys.stdout)
