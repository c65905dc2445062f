"""Starts ntcip-agent for a test. It needs only Python's standard library and Net-SNMP's commands."""

import json
import os
import re
import shlex
import subprocess
import urllib.error
import urllib.request

import pytest

# Such as "npx ntcip-agent", if it is not on the PATH.
AGENT = shlex.split(os.environ.get("NTCIP_AGENT", "ntcip-agent"))

# The control port is local, so a proxy in the environment must not be used.
HTTP = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Emulator:
    """One emulated device: its control port, and SNMP as your own software would speak it."""

    def __init__(self, control):
        self.control = control
        self.address = self.call("GET", "/devices/1")["addresses"][0].replace("udp://", "")

    def call(self, method, path, body=None):
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(self.control + path, data, {"Content-Type": "application/json"}, method=method)
        try:
            with HTTP.open(request) as response:
                content = response.read()
                return json.loads(content) if response.headers.get_content_type() == "application/json" else content
        except urllib.error.HTTPError as refusal:
            raise RuntimeError(json.load(refusal)["error"]) from None

    def advance(self, seconds):
        self.call("POST", "/clock/advance", {"ms": seconds * 1000})

    def snmp(self, command, *arguments, timeout=10):
        options = ["-v1", "-c", "public", "-m", "", "-Oqv", "-r", "0", "-t", str(timeout)]
        done = subprocess.run([command, *options, self.address, *arguments], capture_output=True, text=True)
        if done.returncode != 0:
            raise (TimeoutError if "Timeout" in done.stderr else RuntimeError)(done.stderr)
        return done.stdout.strip()


@pytest.fixture
def signal():
    """A signal with no traffic of its own, on free ports, whose clock stands still until told."""
    arguments = "--device signal --listen udp://127.0.0.1:0 --control 127.0.0.1:0 --clock manual --traffic none"
    with subprocess.Popen([*AGENT, *arguments.split()], stdout=subprocess.PIPE, text=True) as agent:
        try:
            for line in agent.stdout:
                if control := re.match(r"control port at (\S+)", line):
                    break
            else:
                pytest.fail("ntcip-agent did not start")
            yield Emulator(control[1])
        finally:
            agent.terminate()
