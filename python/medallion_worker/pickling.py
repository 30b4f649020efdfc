import io
import pickle
from typing import Any


def pickled(estimator: Any) -> tuple[bytes, set[str]]:
    """Also gives the modules that loading it will import."""
    modules: set[str] = set()

    class Watcher(pickle.Pickler):
        def persistent_id(self, value: Any) -> None:
            modules.add(type(value).__module__)

    stream = io.BytesIO()
    try:
        Watcher(stream).dump(estimator)
    except (pickle.PicklingError, AttributeError):
        # Only cloudpickle can store a lambda, or a class made inside a function.
        import cloudpickle

        return cloudpickle.dumps(estimator), modules | {"cloudpickle"}
    return stream.getvalue(), modules
