"""Finds an estimator's class, checks it, and learns what it can take."""

import difflib
import importlib
import inspect
import warnings
from typing import Any

from .channel import Json, Refusal


def library_of(kind: type) -> str | None:
    """Which boosting library a class comes from, by itself or through its parents."""
    roots = {parent.__module__.partition(".")[0] for parent in kind.__mro__}
    return next((name for name in ("lightgbm", "xgboost") if name in roots), None)


def tag(estimator: Any, name: str) -> bool:
    """One of scikit-learn's input tags, which were kept in a dictionary before its release 1.6."""
    try:
        return bool(getattr(estimator.__sklearn_tags__().input_tags, name))
    except AttributeError:
        return hasattr(estimator, "_get_tags") and bool(estimator._get_tags().get(name))


def did_you_mean(name: str, known: list[str]) -> str:
    return "".join(f' Did you mean "{it}"?' for it in difflib.get_close_matches(name, known, 1))


def find_class(name: str) -> type:
    path, _, last = name.rpartition(".")
    module = importlib.import_module(path)
    found = getattr(module, last, None)
    if found is None:
        raise Refusal(f'{path} has no class "{last}".{did_you_mean(last, dir(module))}')
    if not isinstance(found, type) or not (hasattr(found, "fit") and hasattr(found, "predict")):
        raise Refusal(f"{name} is not a class with fit(X, y) and predict(X). Name one that is.")
    return found


def parameters_of(kind: type) -> tuple[dict[str, inspect.Parameter], bool]:
    """Those of its constructor and of any that it passes **kwargs to, and whether it takes more."""
    named: dict[str, inspect.Parameter] = {}
    is_open = False
    for parent in kind.__mro__[:-1]:
        if "__init__" not in vars(parent):
            continue
        own = list(inspect.signature(vars(parent)["__init__"]).parameters.values())[1:]
        named = {it.name: it for it in own if it.kind is not it.VAR_KEYWORD} | named
        is_open = any(it.kind is it.VAR_KEYWORD for it in own)
        if not is_open:
            break
    return named, is_open


def lightgbm_aliases() -> list[list[str]]:
    """The names of each parameter. Empty if a release of LightGBM keeps them elsewhere."""
    table = getattr(importlib.import_module("lightgbm.basic"), "_ConfigAliases", None)
    return list(getattr(table, "_get_all_param_aliases", dict)().values())


def check_task(kind: type, task: str) -> None:
    parents = {parent.__name__ for parent in kind.__mro__}
    right, wrong = ("Regressor", "Classifier")[:: 1 if task == "regression" else -1]
    if f"{wrong}Mixin" in parents and f"{right}Mixin" not in parents:
        raise Refusal(f"It is a {wrong.lower()}, and the task is {task}. Use a {right.lower()}.")


def describe(name: str, given: list[str], task: str) -> Json:
    kind = find_class(name)
    check_task(kind, task)
    named, is_open = parameters_of(kind)
    library = library_of(kind)
    aliases = lightgbm_aliases() if library == "lightgbm" else []
    known = [*named, *(alias for names in aliases for alias in names)]
    for unknown in (it for it in given if it not in known):
        message = f'{name} has no parameter "{unknown}".{did_you_mean(unknown, known)}'
        if not is_open:
            raise Refusal(message)
        if aliases:
            warnings.warn(message, stacklevel=1)

    fractional = {
        it.name
        for it in named.values()
        if isinstance(it.default, float) or "float" in str(it.annotation)
    }
    fractional.update(*(names for names in aliases if fractional.intersection(names)))
    seeds = next((names for names in aliases if "random_state" in names), [])
    return {
        "fractional": sorted(fractional),
        "defaults": {"random_state": 0}
        if "random_state" in named and not {*seeds} & {*given}
        else {},
    }
