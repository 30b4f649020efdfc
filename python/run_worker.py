"""What Medallion starts in the user's interpreter. `src/platforms/python` speaks to it."""

import sys

# Any Python can run this much, so an old one says what is wrong.
if sys.hexversion < 0x030A0000:
    sys.exit("Medallion needs Python 3.10 or later, and this is " + sys.version.split()[0] + ".")

if __name__ == "__main__":
    import os

    # PYTHONSAFEPATH leaves a script's folder off the path.
    sys.path.insert(0, os.path.dirname(os.path.abspath(__file__)))
    from medallion_worker.serve import serve

    serve()
