"""SciPy's two-sample tests, and a PSI over deciles written with NumPy alone."""

import json
import sys

import numpy as np
from scipy import stats


def psi(expected, actual):
    edges = np.quantile(expected, np.arange(1, 10) / 10)
    p, q = (
        np.maximum(np.bincount(np.searchsorted(edges, values), minlength=10) / len(values), 1e-4)
        for values in (expected, actual)
    )
    return float(np.sum((q - p) * np.log(q / p)))


def compare(expected, actual):
    test = stats.ks_2samp(expected, actual)
    return {"statistic": test.statistic, "p_value": test.pvalue, "psi": psi(expected, actual)}


def chi_square(table):
    test = stats.chi2_contingency(table, correction=False)
    return {"statistic": test.statistic, "p_value": test.pvalue}


question = json.load(sys.stdin)
answer = {
    "samples": [compare(*pair) for pair in question.get("samples", [])],
    "tables": [chi_square(table) for table in question.get("tables", [])],
    "tails": [stats.kstwo.sf(d, n) for n, d in question.get("tails", [])],
}
json.dump(answer, sys.stdout)
