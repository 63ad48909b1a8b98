"""Step 3: how far the work is, the vehicles, and the launch that is on offer."""

from __future__ import annotations

from PySide6.QtCore import QEvent, QTimer, Signal
from PySide6.QtWidgets import QCheckBox, QProgressBar, QWidget

from gcs.flight import Status
from gcs.ui.fleet.view import FleetView
from gcs.ui.fly.countdown import CountdownBox
from gcs.ui.fly.launch import LaunchBox
from gcs.ui.fly.offer import OfferBox
from gcs.ui.widgets.basic import button, column, framed, label, row, say, yielding
from gcs.wording import clock, counted

NOT_FLYING = "Not flying"


def progress_of(status: Status) -> tuple[str, float]:
    kind, served = status.plan.scenario.job.kind, len(status.served)
    share = status.done_share or served / max(status.wanted, 1)
    if status.replanning:
        return "Replanning…", share
    if kind == "watch":
        words = "not begun" if status.clock_s is None else f"clock {clock(status.clock_s)}"
        following = ", following" * bool(status.following and status.following.on)
        if status.following and status.following.on and not status.following.targets:
            following = ", no target heard"
        elif status.following and status.following.targets and not status.following.on:
            following = ", not following"
        return f"Watch {words}{following}", share
    if status.plan.scenario.likelihood:
        return f"{share:.0%} of the plan done", share
    if kind == "survey":
        return f"{share:.0%} of rows imaged", share
    scans = f", {len(status.scanned)} scanned" * (kind == "detect")
    return f"{served} of {status.wanted} served{scans}", share


class FlyPanel(QWidget):
    connect_asked = Signal()
    replan_asked = Signal()
    unconfirmed_asked = Signal()
    replay_asked = Signal()
    geotag_asked = Signal()

    def __init__(self, fleet: FleetView) -> None:
        super().__init__()
        self._fleet = fleet
        self.headline = yielding(label(NOT_FLYING, "heading", wrap=False))
        self._done, self.launch = QProgressBar(textVisible=False), LaunchBox()
        self.replan = button(
            "Replan",
            self.replan_asked.emit,
            tip="Plan what is undone or has no pictures, and any new targets",
        )
        self.auto_recall = QCheckBox("Recall a drone at its point of no return")
        self.auto_recall.setToolTip("Without asking, while it can still land with its reserve")
        self.countdown, self.offer = CountdownBox(), OfferBox()
        fleet.review_asked.connect(lambda name: setattr(self.launch, "wanted", name))
        self.idle = framed(
            column(
                label("Connect to see the drones, or make a plan and press Fly.", "muted"),
                button("Connect…", self.connect_asked.emit, "link"),
                button("Replay a recorded flight…", self.replay_asked.emit, "link"),
            )
        )
        top = row(column(self.headline, self._done, gap_px=3), self.replan, gap_px=12)
        top.setStretch(0, 1)
        self.for_a_replan = column()
        self.pictures = label(role="muted")
        self.geotag = button("Geotag the pictures…", self.geotag_asked.emit, "link")
        self.fly_unconfirmed = button(
            "Replan with what is not confirmed", self.unconfirmed_asked.emit, "link"
        )
        # Nothing that comes and goes in flight stands above the card, so its orders stay put.
        layout = column(
            top,
            fleet.dock,
            self.idle,
            fleet.list,
            self.pictures,
            self.geotag,
            self.for_a_replan,
            self.fly_unconfirmed,
            self.auto_recall,
            self.countdown,
            self.offer,
            self.launch,
            gap_px=6,
            margin_px=10,
        )
        layout.setStretchFactor(fleet.list, 1)
        layout.setStretchFactor(self.launch, 3)
        layout.setStretchFactor(self.offer, 3)
        self.setLayout(layout)
        self.clear()

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Show, QEvent.Type.Hide, QEvent.Type.Resize):
            QTimer.singleShot(0, self, lambda: self._fleet.place_card(self))
        return super().event(event)

    def clear(self, headline: str = NOT_FLYING) -> None:
        self._fleet.show_flight((), live=False)
        self.launch.reset()
        self.offer.show_status(None)
        self.countdown.show_drones(())
        for widget in self.auto_recall, self.pictures, self.geotag, self.fly_unconfirmed:
            widget.hide()
        self.headline.setText(headline)
        self._done.setValue(0)
        self.replan.setEnabled(False)

    def show_status(self, status: Status, live: bool, simulated: bool) -> None:
        requests = [drone.request for drone in status.drones if drone.request and live]
        self.offer.show_status(status if live else None)
        turning = not self.offer.isHidden()  # a drone in the air cannot wait, and a launch can
        self.launch.offer([] if turning else requests, simulated)
        self.countdown.show_drones(status.drones if live else ())
        offered = self.launch.request
        self.auto_recall.setVisible(
            live and not (offered or turning)
        )  # the checklist needs the room
        self.auto_recall.setChecked(status.auto_recall)  # what is done, not what was asked
        self._fleet.show_flight(status.drones, live, offered.drone if offered else "")
        words, share = progress_of(status)
        self.headline.setText(words)
        self._done.setValue(round(100 * share))
        self.replan.setEnabled(live and not status.replanning)
        doubted = bool(status.unconfirmed_targets or status.unconfirmed_rows)
        taken = f"{counted(len(status.pictures), 'picture')} reported." * bool(status.pictures)
        say(self.pictures, taken + " What is amber on the map is not confirmed." * doubted)
        self.geotag.setVisible(bool(taken) and status.finished)
        self.fly_unconfirmed.setVisible(doubted and self.replan.isEnabled() and not offered)
