"""A real uvicorn on a free loopback port, for clients that need a URL."""

import socket
import threading
import time
from contextlib import contextmanager

import uvicorn

from vestnik.web.app import create_app


@contextmanager
def live_server(centre):
    """Serves the centre from a thread, and yields its address, such as `http://127.0.0.1:40123`."""
    server = uvicorn.Server(uvicorn.Config(create_app(centre), log_config=None, timeout_graceful_shutdown=2))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # Else each answer waits 40 ms.
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        while not server.started:
            assert thread.is_alive(), "uvicorn stopped before it was ready"
            time.sleep(0.01)
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()
