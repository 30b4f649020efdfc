"""Confidence intervals for two arms, from SciPy and scikit-learn."""

import json
import sys

import numpy as np
import pandas as pd
from scipy import stats
from sklearn.metrics import roc_auc_score


def of_mean(rows, values):
    """A mean, its standard error and its degrees of freedom. Units are the independent draws."""
    groups = pd.Series(np.asarray(values, float)).groupby(rows["unit"].to_numpy())
    sums, sizes = groups.sum(), groups.size()
    mean = sums.sum() / sizes.sum()
    return mean, stats.sem((sums - mean * sizes) / sizes.mean()), len(sums)


def of_rmse(rows):
    mean, error, count = of_mean(rows, (rows["prediction"] - rows["actual"]) ** 2)
    return np.sqrt(mean), error / (2 * np.sqrt(mean)), count


def of_auc(rows):
    """DeLong's variance, from every pair of a positive and a negative row."""
    scores, actual = rows["probability"].to_numpy(), rows["actual"].to_numpy()
    wins = (np.sign(scores[actual][:, None] - scores[~actual]) + 1) / 2
    error = np.hypot(stats.sem(wins.mean(axis=0)), stats.sem(wins.mean(axis=1)))
    return roc_auc_score(actual, scores), error, len(rows)


def of_log_loss(rows):
    return of_mean(rows, -stats.bernoulli.logpmf(rows["actual"].astype(int), rows["probability"]))


METRICS = {
    "rmse": of_rmse,
    "mae": lambda rows: of_mean(rows, abs(rows["prediction"] - rows["actual"])),
    "auc": of_auc,
    "log_loss": of_log_loss,
    "accuracy": lambda rows: of_mean(rows, rows["prediction"] == rows["actual"]),
}


def sample_like(value, error, count):
    """Numbers with this mean and standard error, for SciPy's own tests to work on."""
    return value + stats.zscore(np.arange(count), ddof=1) * error * np.sqrt(count)


def estimate(value, test, limits=(-np.inf, np.inf)):
    low, high = np.clip(test.confidence_interval(0.95), *limits)
    return {"value": value, "low": low, "high": high}


def compare(name, rows):
    old, tried = (
        sample_like(*METRICS[name](rows[rows["arm"] == arm])) for arm in ("champion", "challenger")
    )
    limits = (0, 1 if name in ("auc", "accuracy") else np.inf)
    welch = stats.ttest_ind(tried, old, equal_var=False)
    return {
        "name": name,
        "champion": estimate(old.mean(), stats.ttest_1samp(old, 0), limits),
        "challenger": estimate(tried.mean(), stats.ttest_1samp(tried, 0), limits),
        "difference": estimate(tried.mean() - old.mean(), welch),
        "p_value": welch.pvalue,
    }


cases = json.load(sys.stdin)
answers = [[compare(name, pd.DataFrame(it["rows"])) for name in it["metrics"]] for it in cases]
json.dump(answers, sys.stdout)
