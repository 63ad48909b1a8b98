from dataclasses import asdict
from types import SimpleNamespace as Stub

import pytest

from gcs.flight.history import clock as module
from gcs.flight.history.clock import PlanClock


def fleet(*boots_s):
    """A vehicle has no position in its first seconds."""
    vehicles = [Stub(telemetry=Stub(fix=Stub(boot_s=s) if s >= 10 else None)) for s in boots_s]
    return Stub(vehicles=dict(enumerate(vehicles, 1)))


@pytest.mark.parametrize("speedup", [1, 3])
def test_the_clock_keeps_its_pace_when_every_vehicle_has_been_switched_off(monkeypatch, speedup):
    monkeypatch.setattr(module, "time", Stub(time=lambda: now_s / speedup))
    clock = PlanClock(0, {"1": 500, "2": 700})
    journalled = asdict(clock)
    for now_s in range(400):
        boots_s = (
            now_s + 500 if now_s < 100 else now_s - 95,
            now_s + 700 if now_s < 200 else now_s - 195,
        )
        if clock.update(fleet(*boots_s)):
            journalled = asdict(clock)
        assert clock.now_s == now_s
    (after_a_restart := PlanClock(**journalled)).update(fleet(*boots_s))
    assert after_a_restart.now_s == 399
