#!/usr/bin/env python3
"""A small CAD client for Code15, on the standard library alone.

export CODE15_API_KEY=...
cad_client.py send '{"type":"mdt_emergency","unit":"Medic 21"}'
cad_client.py follow --after 0
CODE15_WEBHOOK_SECRET=whsec_... cad_client.py receive --port 9000
"""

import argparse
import base64
import hmac
import json
import os
import sys
import time
import uuid
from collections.abc import Iterator
from email.message import Message
from http.client import HTTPException
from http.server import BaseHTTPRequestHandler, HTTPServer
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen

Json = dict[str, Any]

ATTEMPTS = 10
# The gateway sends a keep-alive every 10 s, so a longer silence is a dead connection.
TIMEOUT_SECONDS = 30
OLDEST_SIGNATURE_SECONDS = 300
LARGEST_EVENT_BYTES = 1 << 20


class RefusedError(Exception):
    """The gateway will not take the request as it is, so repeating it is no use."""


class Gateway:
    def __init__(self, url: str, key: str) -> None:
        self.url = url.rstrip("/")
        self.headers = {"Authorization": f"Bearer {key}"}

    def send(self, message: Json) -> Json:
        """Sends one message. One key for all attempts makes it count only once."""
        headers = self.headers | {
            "Content-Type": "application/json",
            "Idempotency-Key": str(uuid.uuid4()),
        }
        body = json.dumps(message).encode()
        request = Request(f"{self.url}/api/v1/cad", body, headers)
        for _ in range(ATTEMPTS):
            try:
                with urlopen(request, timeout=TIMEOUT_SECONDS) as response:
                    receipt: Json = json.load(response)
                    return receipt
            except (OSError, HTTPException) as error:
                pause_after(error)
        raise RefusedError(f"no answer from {self.url}")

    def follow(self, after: str) -> Iterator[Json]:
        """Yields every event after an ID, and resumes from the last when the connection drops."""
        while True:
            headers = self.headers | {"Last-Event-ID": after}
            request = Request(f"{self.url}/api/v1/events/stream", headers=headers)
            try:
                with urlopen(request, timeout=TIMEOUT_SECONDS) as stream:
                    for line in stream:
                        if line.startswith(b"data:") and line.endswith(b"\n"):
                            event = json.loads(line.removeprefix(b"data:"))
                            after = event["id"]
                            yield event
            except (OSError, HTTPException) as error:
                pause_after(error)


def pause_after(error: Exception) -> None:
    if isinstance(error, HTTPError) and error.code < 500 and error.code != 429:
        raise RefusedError(error.read().decode(errors="replace")) from error
    print(f"trying again: {error}", file=sys.stderr)
    time.sleep(1)


def is_authentic(secret: str, headers: Message, body: bytes) -> bool:
    """Checks a Standard Webhooks signature, and that it is recent."""
    sent = headers.get("webhook-timestamp", "")
    if not sent.isdecimal() or abs(time.time() - int(sent)) > OLDEST_SIGNATURE_SECONDS:
        return False
    key = base64.b64decode(secret.removeprefix("whsec_"))
    signed = f"{headers['webhook-id']}.{sent}.".encode() + body
    expected = b"v1," + base64.b64encode(hmac.digest(key, signed, "sha256"))
    offered = headers.get("webhook-signature", "").encode().split()
    return any(hmac.compare_digest(expected, signature) for signature in offered)


def receive(port: int, secret: str) -> None:
    """Serves a webhook endpoint, and prints each event once."""
    seen: set[str] = set()

    class Webhook(BaseHTTPRequestHandler):
        timeout = TIMEOUT_SECONDS

        def do_POST(self) -> None:
            length = int(self.headers.get("Content-Length", 0))
            body = self.rfile.read(max(0, min(length, LARGEST_EVENT_BYTES)))
            if not is_authentic(secret, self.headers, body):
                self.send_error(401)
                return
            # Delivery is at least once, so a repeat is answered but not acted on.
            if self.headers["webhook-id"] not in seen:
                show(json.loads(body))
                seen.add(self.headers["webhook-id"])
            self.send_response(204)
            self.end_headers()

    server = HTTPServer(("127.0.0.1", port), Webhook)
    print(f"http://127.0.0.1:{server.server_port}/", file=sys.stderr, flush=True)
    server.serve_forever()


def show(value: Json) -> None:
    print(json.dumps(value), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="A small CAD client for Code15.")
    parser.add_argument("--url", default="http://127.0.0.1:8015")
    commands = parser.add_subparsers(dest="command", required=True)
    sender = commands.add_parser("send", help="send one message")
    sender.add_argument("message", type=json.loads)
    follower = commands.add_parser("follow", help="print the event stream")
    follower.add_argument("--after", default="")
    receiver = commands.add_parser("receive", help="print what arrives by webhook")
    receiver.add_argument("--port", type=int, default=9000)
    arguments = parser.parse_args()

    gateway = Gateway(arguments.url, os.environ.get("CODE15_API_KEY", ""))
    if arguments.command == "send":
        show(gateway.send(arguments.message))
    elif arguments.command == "follow":
        for event in gateway.follow(arguments.after):
            show(event)
    elif secret := os.environ.get("CODE15_WEBHOOK_SECRET"):
        receive(arguments.port, secret)
    else:
        sys.exit("set CODE15_WEBHOOK_SECRET to the webhook's secret")


if __name__ == "__main__":
    try:
        main()
    except RefusedError as refusal:
        sys.exit(str(refusal))
    except KeyboardInterrupt:
        pass
