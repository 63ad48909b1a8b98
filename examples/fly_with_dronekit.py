"""Fly one sortie of a plan with DroneKit. It needs the `dronekit` extra.

Usage: python fly_with_dronekit.py PLAN DRONE LINK
Try it on `sortie sim PLAN`: this script makes none of the checks that `sortie fly` makes.
"""

import sys
import time

import dronekit
from pymavlink import mavutil

import gcs
import planners


def main(plan_path: str, drone: str, link: str) -> None:
    plan = planners.load_plan(plan_path)
    sortie = plan.sorties_of(drone)[0]
    vehicle = dronekit.connect(link, wait_ready=True)
    try:
        gcs.upload_to_dronekit(vehicle, plan, sortie)
        vehicle.wait_for_armable(timeout=120)
        if input(f"Launch {sortie.name}? [y/n] ") != "y":
            return
        vehicle.wait_for_mode("GUIDED", timeout=10)
        vehicle.arm(timeout=10)
        start = mavutil.mavlink.MAV_CMD_MISSION_START
        vehicle.send_mavlink(vehicle.message_factory.command_long_encode(0, 0, start, *[0] * 8))
        while vehicle.armed:
            print(f"item {vehicle.commands.next}, {vehicle.location.global_relative_frame.alt} m")
            time.sleep(1)
        print("Landed.")
    finally:
        vehicle.close()


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
