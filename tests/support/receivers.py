"""Mail and webhook servers on loopback, which keep what they are sent."""

import email
import email.policy
import json
import os
import ssl
import subprocess
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from tests.support.processes import unused_port

LOGIN = "duty:hunter2%2F%40"
SECRET_PATH = "/hooks/hunter2"


def forget_destinations(monkeypatch):
    """So that no test can reach a developer's own destinations, or go by way of a proxy."""
    for name in list(os.environ):
        if name.upper().startswith(("VESTNIK_SMTP", "VESTNIK_WEBHOOK")) or name.upper().endswith("_PROXY"):
            monkeypatch.delenv(name)


def certificate(folder):
    """A self-signed certificate for 127.0.0.1: its file, and a server's context."""
    path, key = folder / "certificate.pem", folder / "key.pem"
    words = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*words.split(), "-out", path, "-keyout", key], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(path, key)
    return SimpleNamespace(path=str(path), context=context)


class Mailbox:
    def __init__(self):
        self.letters, self.recipients, self.logins, self.refusals = [], [], [], []

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address.startswith("nobody@"):
            return "550 No such user"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        if self.refusals:
            return self.refusals.pop(0)
        self.letters.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        self.recipients.append(envelope.rcpt_tos)
        return "250 OK"

    def authenticate(self, server, session, envelope, mechanism, given):
        self.logins.append((given.login, given.password))
        return AuthResult(success=self.logins[-1] == (b"duty", b"hunter2/@"), handled=False)


@contextmanager
def mail_server(**options):
    mailbox = Mailbox()
    server = Controller(
        mailbox,
        hostname="127.0.0.1",
        port=unused_port(),
        server_hostname="test",
        ready_timeout=60,
        authenticator=mailbox.authenticate,
        **options,
    )
    mailbox.address = f"127.0.0.1:{server.port}"
    server.start()
    try:
        yield mailbox
    finally:
        server.stop()


class _Hook(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.posts.append(SimpleNamespace(headers=self.headers, body=body, json=json.loads(body)))
        self.server.may_answer.wait()
        self.send_response(self.server.statuses.pop(0) if self.server.statuses else 204)
        self.send_header("Location", f"{self.server.url}/moved")
        self.end_headers()

    def log_message(self, *_):
        pass


@contextmanager
def webhook_server(tls=None):
    """It answers with each of its `statuses` and then with 204, once `may_answer` is set."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Hook) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        server.url = f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}{SECRET_PATH}"
        server.posts, server.statuses, server.may_answer = [], [], threading.Event()
        server.may_answer.set()
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.may_answer.set()
            server.shutdown()
