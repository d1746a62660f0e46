"""A boat on loopback UDP, which loses a fifth of the datagrams each way.

MAVSDK's mission server takes, keeps and serves the mission and the fence, and pymavlink reads and writes every other
message. The modes, the arming and the motion are ours.

It prints its port, then a line of JSON for each list that MAVSDK receives. It ends when its input does.
"""

import json
import math
import random
import select
import socket
import sys
import threading
import time
from typing import Any

import mavsdk
from mavsdk.plugins.mission_raw_server import MissionRawServer
from pymavlink.dialects.v20 import ardupilotmega as mav

LOSS = 0.2
TICK_S = 0.1
ORIGIN = (-43.5, 172.75)
METRES_PER_DEGREE = 111_100
GUIDED = 15
SPEED_AND_TURN_RATE = 1479


class Link:
    """It answers whoever spoke last."""

    def __init__(self) -> None:
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.socket.bind(("127.0.0.1", 0))
        self.peer: tuple[str, int] | None = None
        self.random = random.Random(1)

    def write(self, datagram: bytes) -> None:
        if self.peer and self.random.random() >= LOSS:
            self.socket.sendto(datagram, self.peer)

    def read(self, wait_s: float) -> bytes:
        if not select.select([self.socket], [], [], max(wait_s, 0))[0]:
            return b""
        datagram, self.peer = self.socket.recvfrom(2048)
        return datagram if self.random.random() >= LOSS else b""


class Boat:
    def __init__(self, link: Link) -> None:
        self.talk = mav.MAVLink(link, srcSystem=1, srcComponent=1)
        self.mode, self.is_armed, self.boot_ms = 0, False, 0
        self.east_m = self.north_m = self.yaw = self.speed = self.turn_rate = 0.0

    def hear(self, message: Any) -> None:
        if message.get_type() == "COMMAND_LONG":
            if message.command == mav.MAV_CMD_DO_SET_MODE:
                self.mode = int(message.param2)
            elif message.command == mav.MAV_CMD_COMPONENT_ARM_DISARM:
                self.is_armed = message.param1 == 1
            self.talk.command_ack_send(message.command, mav.MAV_RESULT_ACCEPTED)
        elif message.get_type() == "PARAM_REQUEST_READ":
            if message.param_id == "FS_GCS_ENABLE":
                self.talk.param_value_send(b"FS_GCS_ENABLE", 0, 2, 1, 0)
        elif message.get_type() == "SET_POSITION_TARGET_LOCAL_NED":
            form = (message.type_mask, message.coordinate_frame, message.target_system)
            if form == (SPEED_AND_TURN_RATE, mav.MAV_FRAME_BODY_OFFSET_NED, 1):
                self.speed, self.turn_rate = message.vx, message.yaw_rate

    def tick(self) -> None:
        if not (self.is_armed and self.mode == GUIDED):
            self.speed = self.turn_rate = 0.0
        self.boot_ms += round(TICK_S * 1000)
        self.yaw = math.remainder(self.yaw + self.turn_rate * TICK_S, math.tau)
        east, north = self.speed * math.sin(self.yaw), self.speed * math.cos(self.yaw)
        self.east_m += east * TICK_S
        self.north_m += north * TICK_S
        self.report(round(east * 100), round(north * 100))

    def report(self, east_cm_s: int, north_cm_s: int) -> None:
        talk, now = self.talk, self.boot_ms
        lat = round((ORIGIN[0] + self.north_m / METRES_PER_DEGREE) * 1e7)
        across_m = METRES_PER_DEGREE * math.cos(math.radians(ORIGIN[0]))
        lon = round((ORIGIN[1] + self.east_m / across_m) * 1e7)
        talk.attitude_send(now, 0.1, -0.05, self.yaw, 0, 0, self.turn_rate)
        talk.global_position_int_send(now, lat, lon, 0, 0, north_cm_s, east_cm_s, 0, 0)
        if now % 200 == 0:
            base_mode = 1 | (mav.MAV_MODE_FLAG_SAFETY_ARMED if self.is_armed else 0)
            talk.heartbeat_send(11, 3, base_mode, self.mode, 4)
            talk.sys_status_send(7, 7, 7, 0, 15_800, 100, 83, 0, 0, 0, 0, 0, 0)
            talk.gps_raw_int_send(0, 3, lat, lon, 0, 80, 80, 0, 0, 17)
            talk.ekf_status_report_send(831, 0, 0, 0, 0, 0)
            talk.distance_sensor_send(now, 30, 5000, 425, 1, 0, 25, 0)
            talk.ahrs2_send(0, 0, 0, 0, lat, lon)
            talk.statustext_send(6, b"A stand-in, not ArduPilot")


def print_list(_result: Any, plan: Any, _data: Any) -> None:
    items = [[it.mission_type, it.command, it.x, it.y] for it in plan.mission_items]
    print(json.dumps(items), flush=True)


def main() -> None:
    link = Link()
    boat = Boat(link)
    print(link.socket.getsockname()[1], flush=True)
    mavsdk.log_subscribe(lambda *_: True)
    kind = mavsdk.ComponentType.AUTOPILOT
    sdk = mavsdk.Mavsdk(mavsdk.Configuration.create_with_component_type(kind))
    sdk.add_any_connection("raw://")
    # Its heartbeat is that of another kind of autopilot.
    sdk.subscribe_raw_bytes_to_be_sent(
        lambda frame: link.write(frame) if any(frame[7:10]) else None
    )
    server = MissionRawServer(sdk.server_component())
    server.subscribe_incoming_mission(print_list)

    parent = threading.Thread(target=sys.stdin.read, daemon=True)
    parent.start()
    due_s = time.monotonic()
    while parent.is_alive():
        datagram = link.read(due_s - time.monotonic())
        for message in boat.talk.parse_buffer(datagram) or []:
            if message.get_type().startswith("MISSION_"):
                sdk.pass_received_raw_bytes(datagram)
            else:
                boat.hear(message)
        if time.monotonic() >= due_s:
            due_s = time.monotonic() + TICK_S
            boat.tick()


if __name__ == "__main__":
    main()
