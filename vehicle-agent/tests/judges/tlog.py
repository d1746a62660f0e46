"""Prints what pymavlink reads in a submarine's telemetry log: a line of JSON for each position of its autopilot."""

import json
import math
import sys
from typing import Any

from pymavlink import mavutil


def main(path: str) -> None:
    log = mavutil.mavlink_connection(path, dialect="ardupilotmega")
    attitude: Any = None
    while (message := log.recv_msg()) is not None:
        if (message.get_srcSystem(), message.get_srcComponent()) != (1, 1):
            continue
        if message.get_type() == "ATTITUDE":
            attitude = message
        elif message.get_type() == "GLOBAL_POSITION_INT":
            row = [
                message._timestamp * 1000,
                message.lat / 1e7,
                message.lon / 1e7,
                message.hdg / 100,
                math.hypot(message.vx, message.vy) / 100,
                max(0, -message.relative_alt / 1000),
                attitude and math.degrees(attitude.pitch),
                attitude and math.degrees(attitude.roll),
            ]
            print(json.dumps(row))


if __name__ == "__main__":
    main(sys.argv[1])
