"""The plan's clock, for a job whose sorties must launch on time."""

from __future__ import annotations

import time
from dataclasses import dataclass

from mavlink_bridge import Fleet

SPED_UP = 1.1  # times the wall's rate, which no real vehicle's clock reaches


@dataclass
class PlanClock:
    """Seconds since the start, by the wall or by any vehicle, whichever says most.

    Real vehicles agree with the wall until they restart; simulated ones may run ahead of it.
    The start goes in the journal, so the clock outlives the station.
    """

    began_unix_s: float
    boots_s: dict[str, float]  # each vehicle's own clock at the start, by system id
    now_s: float = 0.0

    def __post_init__(self) -> None:
        self._last_s: dict[str, float] = {}

    @classmethod
    def starting(cls, fleet: Fleet) -> PlanClock:
        fixes = {
            sysid: vehicle.telemetry.fix
            for sysid, vehicle in fleet.vehicles.items()
            if vehicle.connected
        }
        return cls(time.time(), {str(sysid): fix.boot_s for sysid, fix in fixes.items() if fix})

    @property
    def at_least_s(self) -> float:
        """Also for a journal that is read with no vehicle to update it."""
        return max(self.now_s, time.time() - self.began_unix_s)

    @property
    def rate(self) -> float:
        # Over less than a second, one position report would pass for a sped-up clock.
        return max(self.now_s / max(time.time() - self.began_unix_s, 1.0), 1.0)

    def update(self, fleet: Fleet) -> bool:
        """True if a vehicle's clock was taken up anew, which the journal should know."""
        fixes = {str(sysid): vehicle.telemetry.fix for sysid, vehicle in fleet.vehicles.items()}
        boots_s = {sysid: fix.boot_s for sysid, fix in fixes.items() if fix}
        restarted = {sysid for sysid, s in boots_s.items() if s < self._last_s.get(sysid, s)}
        self._last_s |= boots_s  # for a while after a restart it has no position
        own_s = [s - self.boots_s[sysid] for sysid, s in boots_s.items() if sysid in self.boots_s]
        self.now_s = max([self.at_least_s, *own_s])
        if not restarted or self.rate < SPED_UP:
            return False
        # Once every battery had been swapped, the clock would stand until the wall caught up.
        self.boots_s |= {sysid: boots_s[sysid] - self.now_s for sysid in restarted}
        return True
