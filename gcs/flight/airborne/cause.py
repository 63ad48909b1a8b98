"""Why a drone left its mission, as far as there is evidence of it."""

from __future__ import annotations

import math
import re

from mavlink_bridge import Mode, Vehicle

NEAR_S = 5.0  # between a failsafe's message and its change of mode
EMPTY_SHARE = 0.02
_WORDS = {
    r"battery \d* ?is empty": "an empty battery",
    r"battery.*(failsafe|is low|is critical)|(low|critical) battery": "its battery failsafe",
    r"radio failsafe|manual control lost": "the loss of its pilot's radio",
    r"gcs failsafe|connection to ground": "its failsafe for a lost link to this station",
    r"ekf (failsafe|variance)|dead reckoning": "its estimator failsafe",
    r"fences? (breach|violat)": "a breach of its fence",
    r"terrain data missing": "its terrain failsafe",
    r"crash: disarm": "a crash",
}
_FAILSAFE_MODES = "ALT_HOLD", "SMART_RTL", "AUTO_RTL", "AVOID_ADSB"  # besides the station's own


class Causes:
    def __init__(self) -> None:
        self._said, self._said_s = "", -math.inf

    def hear(self, text: str, now_s: float) -> None:
        if "continuing" in text.lower():
            return
        for pattern, cause in _WORDS.items():
            if re.search(pattern, text, re.IGNORECASE):
                self._said, self._said_s = cause, now_s
                return

    def is_plain(self, vehicle: Vehicle, at_s: float) -> bool:
        """Whether waiting for more of the vehicle's words could add nothing."""
        return _is_by_hand(vehicle) or abs(self._said_s - at_s) < NEAR_S

    def of_takeover(self, vehicle: Vehicle, at_s: float, battery_share: float) -> str:
        """Worded to follow "after"."""
        health, mode = vehicle.telemetry.health, vehicle.mode_name
        if _is_by_hand(vehicle):
            return f"a takeover by its pilot ({mode})"
        evidence = {
            "an empty battery": battery_share <= EMPTY_SHARE,
            "the loss of its pilot's radio": health.radio_lost,
            "a breach of its fence": health.fence_breached,
            "a failsafe": vehicle.telemetry.in_failsafe,
        }
        said = [self._said] * (abs(self._said_s - at_s) < NEAR_S)
        found = [*said, *(cause for cause, holds in evidence.items() if holds)]
        return f"{found[0]} ({mode})" if found else f"a switch to {mode} whose cause is not known"

    def of_disarming(self, now_s: float, battery_share: float) -> str | None:
        """For one that came down in its mission's mode."""
        if battery_share <= EMPTY_SHARE:
            return "an empty battery"
        return self._said if self._said == "a crash" and now_s - self._said_s < 2 * NEAR_S else None


def _is_by_hand(vehicle: Vehicle) -> bool:
    return vehicle.mode is Mode.OTHER and vehicle.mode_name not in _FAILSAFE_MODES
