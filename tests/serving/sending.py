"""Plain HTTP to a real server."""

import http.client
from urllib.parse import urlsplit

from callbacks import links

LONGEST_LINK = "?title=".ljust(1 + links.LONGEST_LINK, "x")


def send(address, path, body=None, **headers):
    parts = urlsplit(address)
    connection = http.client.HTTPConnection(parts.netloc, timeout=60)
    headers = {"Content-Type": "application/json"} | {
        name.replace("_", "-"): value for name, value in headers.items()
    }
    target = path if path.startswith("/") else parts.path + path
    try:
        connection.request("GET" if body is None else "POST", target, body, headers)
        response = connection.getresponse()
        return response.status, response.read().decode()
    finally:
        connection.close()


def assert_links_are_taken_up_to_their_limit(address):
    assert send(address, LONGEST_LINK)[0] == 200
    # Chromium sends up to 2 MB.
    for past in (LONGEST_LINK + "x", LONGEST_LINK.ljust(2**21, "x")):
        assert send(address, past) == (414, f"{links.TOO_LONG}\n")
