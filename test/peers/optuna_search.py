"""The best loss that Optuna's TPE finds on each standard function, for each seed."""

import json
import math
import sys

import optuna


def hartmann3(x):
    scales = [[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]]
    centres = [[3689, 1170, 2673], [4699, 4387, 7470], [1091, 8732, 5547], [381, 5743, 8828]]
    return 3.86278 - sum(
        depth * math.exp(-sum(a[i] * (x[i] - p[i] / 1e4) ** 2 for i in range(3)))
        for depth, a, p in zip([1, 1.2, 3, 3.2], scales, centres, strict=True)
    )


FUNCTIONS = {
    "sphere": lambda x: sum((v - 1) ** 2 for v in x),
    "branin": lambda x: (
        (x[1] - 5.1 / (4 * math.pi**2) * x[0] ** 2 + 5 / math.pi * x[0] - 6) ** 2
        + 10 * (1 - 1 / (8 * math.pi)) * math.cos(x[0])
        + 10
        - 0.397887
    ),
    "rosenbrock": lambda x: sum(
        100 * (x[i + 1] - x[i] ** 2) ** 2 + (1 - x[i]) ** 2 for i in range(len(x) - 1)
    ),
    "styblinski_tang": lambda x: sum((v**4 - 16 * v**2 + 5 * v) / 2 + 39.16617 for v in x),
    "rastrigin": lambda x: sum(v * v + 10 - 10 * math.cos(2 * math.pi * v) for v in x),
    "hartmann3": hartmann3,
    "mixed": lambda x: (math.log10(x[0]) + 2) ** 2 + (x[1] - 7) ** 2 / 9 + [1, 0, 2, 0.5][x[2]],
}


def suggest(trial, name, dimension):
    if dimension["kind"] == "choice":
        return trial.suggest_categorical(name, list(range(dimension["options"])))
    draw = trial.suggest_int if dimension["integer"] else trial.suggest_float
    return draw(name, dimension["min"], dimension["max"], log=dimension["log"])


def best_loss(function, space, seed, trials):
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    study.optimize(
        lambda trial: function([suggest(trial, str(i), each) for i, each in enumerate(space)]),
        n_trials=trials,
    )
    return study.best_value


optuna.logging.set_verbosity(optuna.logging.ERROR)
question = json.load(sys.stdin)
answer = {
    name: [
        best_loss(FUNCTIONS[name], space, seed, question["trials"])
        for seed in range(question["seeds"])
    ]
    for name, space in question["spaces"].items()
}
json.dump(answer, sys.stdout)
