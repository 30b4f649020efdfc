from typing import Any

import numpy as np
from numpy.typing import NDArray

from medallion_estimator import by_class
from medallion_model import Numbers

HALVINGS = 40


def sharpness(margins: Numbers, labels: NDArray[Any]) -> float:
    """The factor that best turns margins into log-odds. It changes no ranking and no label.

    As in Platt's method the targets stop short of 0 and 1, so separable classes have an answer.
    """
    scores = np.hstack([np.zeros_like(margins), margins]) if margins.shape[1] == 1 else margins
    doubt = 1 / (len(labels) / 2 + 2)
    targets = np.eye(scores.shape[1])[labels] * (1 - doubt) + doubt / scores.shape[1]
    unit = 1 / (float(np.abs(margins).mean()) or 1.0)
    # The log loss is convex in the factor, so its slope says which half holds the least.
    low, high = -10.0, 10.0
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        slope = ((by_class(unit * 2**middle * margins) - targets) * scores).sum()
        low, high = (low, middle) if slope > 0 else (middle, high)
    return float(unit * 2**low)
