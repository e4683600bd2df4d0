#!/usr/bin/env python3
"""Print a job's results, as a running slelab coordinator gives them over gRPC.

    pip install grpcio grpcio-reflection
    python query.py slelab-store/access.json quick lerw

No code is generated: the coordinator describes its messages by reflection.
"""

import argparse
import json
import sys
import time
from pathlib import Path
from typing import Any

import grpc
from google.protobuf.descriptor_pool import DescriptorPool
from google.protobuf.message_factory import GetMessageClass
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)

CONNECT_SECONDS = 20


def connect(access: dict[str, Any]) -> grpc.Channel:
    """Open a channel to the first address that answers, with the token on every call."""
    credentials = grpc.composite_channel_credentials(
        grpc.ssl_channel_credentials(access["certificate"].encode()),
        grpc.access_token_call_credentials(access.get("client_token", access["worker_token"])),
    )
    # The certificate names "slelab" on every host. A site's web proxy is not the way to its nodes.
    options = [("grpc.ssl_target_name_override", "slelab"), ("grpc.enable_http_proxy", 0)]
    channels = [grpc.secure_channel(at, credentials, options) for at in access["addresses"]]
    attempts = {grpc.channel_ready_future(channel): channel for channel in channels}
    deadline = time.monotonic() + CONNECT_SECONDS
    while attempts and time.monotonic() < deadline:
        for attempt, channel in attempts.items():
            if attempt.done():
                return channel
        time.sleep(0.02)
    raise ConnectionError("no coordinator answers: start `slelab coordinator` on the store")


def results(channel: grpc.Channel, campaign: str, job: str) -> Any:
    """Return the statistics of `slelab results CAMPAIGN JOB --json`."""
    pool = DescriptorPool(ProtoReflectionDescriptorDatabase(channel))
    method = pool.FindServiceByName("slelab.v1.Campaigns").methods_by_name["Results"]
    request: Any = GetMessageClass(method.input_type)
    reply = GetMessageClass(method.output_type)
    call: grpc.UnaryUnaryMultiCallable[Any, Any] = channel.unary_unary(
        "/slelab.v1.Campaigns/Results", request.SerializeToString, reply.FromString
    )
    return json.loads(call(request(campaign=campaign, job=job)).json)


def main() -> None:
    parser = argparse.ArgumentParser(description="Print a job's results as JSON.")
    parser.add_argument("access", type=Path, help="access.json, from the coordinator's store")
    parser.add_argument("campaign")
    parser.add_argument("job")
    args = parser.parse_args()
    try:
        with connect(json.loads(args.access.read_bytes())) as channel:
            print(json.dumps(results(channel, args.campaign, args.job), indent=2))
    except grpc.RpcError as error:
        sys.exit(f"error: {error.details()}")
    except OSError as error:
        sys.exit(f"error: {error}")
    except (KeyError, ValueError):
        sys.exit(f"error: {args.access} is not a slelab access file")


if __name__ == "__main__":
    main()
