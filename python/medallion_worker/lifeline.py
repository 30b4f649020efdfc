import os
import signal
import stat
import sys

# Medallion holds the other end open, and never writes to it.
LIFELINE = 3


def end_with_parent() -> None:
    """Ends this process group when Medallion dies, however it dies.

    A process watches, since a thread cannot run while native code holds the interpreter's lock.
    On Windows, Node's job object does this work.
    """
    if sys.platform == "win32":
        return
    try:
        mode = os.fstat(LIFELINE).st_mode
    except OSError:
        # A wrapper script closed it. The end of the requests still ends the worker.
        return
    if not (stat.S_ISSOCK(mode) or stat.S_ISFIFO(mode)) or os.fork() != 0:
        return
    try:
        os.closerange(0, LIFELINE)
        os.set_blocking(LIFELINE, True)
        os.read(LIFELINE, 1)
    finally:
        os.killpg(0, signal.SIGKILL)
