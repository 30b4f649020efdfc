"""Finds the code that a pickle needs: the user's own modules, and installed packages."""

import importlib.metadata
import inspect
import shutil
import sys
from pathlib import Path
from types import ModuleType


def is_own(file: Path, project: Path) -> bool:
    """A virtual environment may lie inside the project, and so may Medallion itself."""
    others = [Path(sys.prefix).resolve(), Path(__file__).resolve().parents[1]]
    if not file.is_absolute() or not file.is_relative_to(project) or "site-packages" in file.parts:
        return False
    return not any(
        file.is_relative_to(other) and not project.is_relative_to(other) for other in others
    )


def own_modules(project: Path) -> list[tuple[ModuleType, Path]]:
    # Asking a lazy module for an attribute would import it.
    files = [(it, inspect.getattr_static(it, "__file__", None)) for it in [*sys.modules.values()]]
    return [(it, Path(f)) for it, f in files if isinstance(f, str) and is_own(Path(f), project)]


def copy_own_modules(project: Path, into: Path) -> None:
    """Each is put where its name leads, since it may have come from a folder such as src."""
    for module, file in own_modules(project):
        packages = module.__name__.split(".")[: None if file.stem == "__init__" else -1]
        folder = into.joinpath(*packages)
        folder.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, folder / file.name)


def requirements(modules: set[str], project: Path) -> list[str]:
    """Pins the packages of these modules, and of those that the user's own modules import."""
    names = set(modules)
    for module, _ in own_modules(project):
        for value in vars(module).values():
            is_module = isinstance(value, ModuleType)
            names.add(value.__name__ if is_module else str(getattr(value, "__module__", "")))
    roots = {name.partition(".")[0] for name in names}
    roots -= {module.__name__.partition(".")[0] for module, _ in own_modules(project)}
    provided = importlib.metadata.packages_distributions()
    packages = {package for root in roots for package in provided.get(root, [])}
    return sorted(f"{package}=={importlib.metadata.version(package)}" for package in packages)
