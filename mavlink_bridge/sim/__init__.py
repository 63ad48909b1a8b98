"""A stand-in for ArduCopter. Each vehicle is a MAVLink 2 endpoint on a real socket."""

from mavlink_bridge.sim.radio import RadioSpec
from mavlink_bridge.sim.server import Simulator
from mavlink_bridge.sim.spec import CopterSpec

__all__ = ["CopterSpec", "RadioSpec", "Simulator"]
