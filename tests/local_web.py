"""A web server on loopback that plays back answers and keeps what it was sent."""

import contextlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@contextlib.contextmanager
def local_web(answers=(), tls=None):
    """Yield the address and the request bodies. `answers` are (status, body, *headers); the last repeats."""
    received, answers = [], list(answers) or [(200, b"")]

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, body, *headers = answers[min(len(received), len(answers) - 1)]
            received.append(self.rfile.read(int(self.headers.get("Content-Length", 0))))
            self.send_response(status)
            for header in headers:
                self.send_header(*header)
            self.end_headers()
            with contextlib.suppress(ConnectionError):
                self.wfile.write(body)

        do_POST = do_GET

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"http{'s' * bool(tls)}://127.0.0.1:{server.server_port}", received
        finally:
            server.shutdown()
