"""The inertia that scikit-learn reaches on some columns of a Delta table."""

import json
import sys

from deltalake import DeltaTable
from sklearn.cluster import KMeans

question = json.load(sys.stdin)
answers = []
for case in question:
    rows = DeltaTable(case["table"]).to_pandas()
    points = rows[case["columns"]].to_numpy()
    means = rows.groupby("zone")[case["columns"]].transform("mean").to_numpy()
    best = KMeans(n_clusters=case["k"], n_init=case["starts"], random_state=0).fit(points)
    answers.append({"ours": float(((points - means) ** 2).sum()), "theirs": best.inertia_})
json.dump(answers, sys.stdout)
