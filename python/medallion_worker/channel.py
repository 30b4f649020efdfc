"""Messages to and from Medallion: two lengths, a JSON header, then a body of bytes."""

import json
import os
import struct
import sys
import threading
from typing import Any

Json = dict[str, Any]
Reply = tuple[Json, bytes]

# Whatever comes before this was printed while Python started.
GREETING = b"\0medallion\0"
LENGTHS = struct.Struct("<II")


class Refusal(Exception):
    """A fault whose message already names its cause and its fix."""


class Channel:
    """Takes over standard input and output, so that no print or input() can touch a message."""

    def __init__(self) -> None:
        sys.stdout.flush()
        self.reader = os.fdopen(os.dup(0), "rb")
        self.writer = os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        self.owner = os.getpid()
        self.turn = threading.Lock()
        self.writer.write(GREETING)

    def receive(self) -> tuple[Json, bytes] | None:
        lengths = self.reader.read(LENGTHS.size)
        if len(lengths) < LENGTHS.size:
            return None
        header, body = (self.reader.read(length) for length in LENGTHS.unpack(lengths))
        return json.loads(header), body

    def send(self, header: Json, body: bytes = b"") -> None:
        # A process that the user's code forked would write into the middle of a message.
        if os.getpid() != self.owner:
            return
        text = json.dumps(header, allow_nan=False).encode()
        with self.turn:
            self.writer.write(LENGTHS.pack(len(text), len(body)) + text)
            self.writer.write(body)
            self.writer.flush()
