"""Serves S3 on a free loopback port, which it prints."""

import logging

from moto.moto_server.werkzeug_app import create_backend_app
from werkzeug.serving import make_server

logging.getLogger("werkzeug").setLevel(logging.ERROR)
# With threads, moto lets two conditional writes of one key both win.
server = make_server("127.0.0.1", 0, create_backend_app("s3"), threaded=False)
print(f"http://127.0.0.1:{server.port}", flush=True)
server.serve_forever()
