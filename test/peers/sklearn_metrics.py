"""scikit-learn's and SciPy's metrics for each case of targets and predictions."""

import json
import sys

import numpy as np
from scipy.stats import ks_2samp
from sklearn import metrics


def regression(actual, predicted):
    return {
        "mae": metrics.mean_absolute_error(actual, predicted),
        "rmse": metrics.root_mean_squared_error(actual, predicted),
        "r2": metrics.r2_score(actual, predicted),
    }


def classification(actual, probabilities, average):
    called = probabilities.argmax(axis=1)
    precision, recall, f1, _ = metrics.precision_recall_fscore_support(
        actual, called, average=average, zero_division=0
    )
    return {
        "accuracy": metrics.accuracy_score(actual, called),
        "precision": precision,
        "recall": recall,
        "f1": f1,
        "log_loss": metrics.log_loss(actual, probabilities),
    }


def binary(actual, predicted):
    auc = metrics.roc_auc_score(actual, predicted)
    return classification(actual, np.column_stack([1 - predicted, predicted]), "binary") | {
        "auc": auc,
        "ks": ks_2samp(predicted[actual == 1], predicted[actual == 0], method="asymp").statistic,
        "gini": 2 * auc - 1,
        "pr_auc": metrics.average_precision_score(actual, predicted),
        "brier": metrics.brier_score_loss(actual, predicted),
    }


def multiclass(actual, predicted):
    probabilities = predicted.reshape(len(actual), -1)
    auc = metrics.roc_auc_score(actual, probabilities, multi_class="ovr")
    return classification(actual, probabilities, "macro") | {"auc": auc}


KINDS = {"regression": regression, "binary": binary, "multiclass": multiclass}
answers = [
    KINDS[case["objective"]["kind"]](np.array(case["actual"]), np.array(case["predicted"], float))
    for case in json.load(sys.stdin)
]
json.dump(answers, sys.stdout)
