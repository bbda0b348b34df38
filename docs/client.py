"""A client of `epicard serve`. It prints a second of the first channel as CSV.

    python3 client.py HOST:PORT [KEY_FILE]
"""

import json
import sys
import time
import uuid
from pathlib import Path
from typing import Any, Iterator

import numpy as np
import zmq


class Client:
    def __init__(self, address: str, key_file: str | None = None, timeout_s: int = 10) -> None:
        self.token = str(uuid.uuid4())
        self.socket = zmq.Context.instance().socket(zmq.REQ)
        self.socket.linger, self.socket.rcvtimeo = 0, 1000 * timeout_s
        if key_file:
            keys = json.loads(Path(key_file).read_text())
            self.socket.curve_serverkey = keys["server"].encode()
            self.socket.curve_publickey = keys["public"].encode()
            self.socket.curve_secretkey = keys["secret"].encode()
        self.socket.connect(f"tcp://{address}")

    def ask(self, op: str, **members: Any) -> dict[str, Any]:
        """The reply to a request, with its samples, if any, under "data"."""
        self.socket.send_json({"version": 1, "op": op, "client": self.token, **members})
        header, *data = self.socket.recv_multipart()
        reply = json.loads(header)
        if "error" in reply:
            raise RuntimeError(reply["error"])
        return {**reply, "data": b"".join(data)}

    def blocks(self, hello: dict[str, Any]) -> Iterator[tuple[int, np.ndarray]]:
        """From `hello` on: each block's first sample and its counts, [sample, channel]."""
        kind = "<i4" if hello["stream"]["sample_type"] == "int32" else "<f4"
        wanted = hello["next"]
        while (reply := self.ask("read", **{"from": wanted}))["run"] == hello["run"]:
            if reply["samples"] == 0:
                time.sleep(0.01)
                continue
            wanted = reply["start"] + reply["samples"]
            yield reply["start"], np.frombuffer(reply["data"], kind).reshape(reply["samples"], -1)


def main(address: str, key_file: str | None = None) -> None:
    client = Client(address, key_file)
    hello = client.ask("hello")
    channel = hello["stream"]["channels"][0]
    print(f"sample,{channel['name']} ({channel['unit']})")
    for start, counts in client.blocks(hello):
        for sample, count in enumerate(counts[:, 0], start):
            if sample >= hello["next"] + hello["stream"]["rate_hz"]:
                return
            print(f"{sample},{count * channel['scale'] + channel['offset']:.6f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
