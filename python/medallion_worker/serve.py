"""Answers requests one at a time. It needs no package, so that it can say which are missing."""

import importlib
import importlib.util
import platform
import sys
import traceback
import warnings
from pathlib import Path
from typing import Any

from .channel import Channel, Json, Refusal, Reply
from .lifeline import end_with_parent
from .own_code import is_own

ROLES = {"training": "Training", "trained_model": "TrainedModel", "logged_model": "LoggedModel"}


class Worker:
    def __init__(self, channel: Channel) -> None:
        self.channel = channel
        self.project = Path.cwd()
        self.role: Any = None

    def hello(self, request: Json) -> Json:
        sys.path.append(str(self.project))
        missing = [name for name in request["modules"] if not importlib.util.find_spec(name)]
        sys.path.pop()
        return {
            "version": platform.python_version(),
            "executable": sys.executable,
            "has_pip": importlib.util.find_spec("pip") is not None,
            "missing": missing,
        }

    def answer(self, request: Json, body: bytes) -> Reply:
        if request["do"] == "hello":
            return self.hello(request), b""
        if request["do"] in ROLES:
            module = importlib.import_module(f".{request['do']}", __package__)
            self.role = getattr(module, ROLES[request["do"]])(request, self.project, self.channel)
            return {}, b""
        reply: Reply = getattr(self.role, request["do"])(request, body)
        return reply

    def describe(self, error: BaseException) -> Json:
        said = str(error).strip()
        frames = traceback.extract_tb(error.__traceback__)
        places = [(frame.filename, frame.lineno) for frame in frames]
        if isinstance(error, SyntaxError) and error.filename:
            places.append((error.filename, error.lineno))
        own = [place for place in places if is_own(Path(place[0]), self.project)]
        return {
            "message": said if isinstance(error, Refusal) else f"{type(error).__name__}: {said}",
            "missing": error.name if isinstance(error, ModuleNotFoundError) else None,
            "place": own[-1] if own else None,
        }


def serve() -> None:
    end_with_parent()
    channel = Channel()
    worker = Worker(channel)

    def pass_on(message: Warning | str, *_: Any, **__: Any) -> None:
        channel.send({"warning": str(message)})

    warnings.showwarning = pass_on
    while message := channel.receive():
        try:
            result, body = worker.answer(*message)
            channel.send({"result": result}, body)
        except (Exception, SystemExit) as error:
            channel.send({"error": worker.describe(error)})
