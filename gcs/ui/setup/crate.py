"""What the crew has brought and how long it can stay: packs, chargers, pilots and a deadline."""

from __future__ import annotations

from functools import partial

from PySide6.QtWidgets import QWidget

from gcs.ui.setup.form import Form
from gcs.ui.setup.values import NUMBER, TEXT, WHOLE, Field, Kind
from gcs.ui.state import stocks
from gcs.ui.state.document import Document
from gcs.ui.widgets.basic import button, column, framed, label, say
from gcs.wording import listed


def _minutes(text: str) -> float:
    return float(60 * NUMBER.parse(text))


MINUTES = Kind(_minutes, lambda seconds: f"{seconds / 60:.6g}")
DAY = [
    Field(
        "All down within",
        "deadline_s",
        "min",
        MINUTES,
        blank="no deadline",
        tip="From the first take-off to the last landing",
    ),
    Field(
        "Most in the air",
        "max_aloft",
        "",
        WHOLE,
        blank="all of them",
        tip="At the same time. Often this is the number of pilots",
    ),
]
STOCK = [
    Field("Kind of pack", "id", kind=TEXT),
    Field("Packs", "count", "", WHOLE, tip="All full at the start; count those in the drones too"),
    Field(
        "Chargers",
        "chargers",
        "",
        WHOLE,
        tip="How many packs can charge at once",
        put=lambda stock, count: {"chargers": count, "charge_s": stock.charge_s or stocks.CHARGE_S},
    ),
    Field(
        "A charge takes",
        "charge_s",
        "min",
        MINUTES,
        tip="From empty to full",
        when=lambda stock: stock.chargers,
    ),
]


class CrateBox(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.day, self.stocks = Form(document, "scenario", DAY), list[Form]()
        self._cards: list[QWidget] = []
        self.add = button("", partial(document.edit, stocks.add_stock))
        self._about, self._places = label(role="muted"), column()
        self.setLayout(column(self.day, self._places, self._about, self.add, margin_px=10))
        document.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        document, scenario = self._document, self._document.scenario
        if len(self.stocks) != len(scenario.batteries):
            for form, card in zip(self.stocks, self._cards, strict=True):
                form.retire()
                card.hide()
                card.deleteLater()
            self.stocks = [
                Form(document, "batteries", STOCK, [n]) for n in range(len(scenario.batteries))
            ]
            self._cards = []
            for index, form in enumerate(self.stocks):
                remove = partial(document.edit, partial(stocks.remove_stock, index=index))
                self._cards.append(framed(column(form, button("Do not count these packs", remove))))
                self._places.addWidget(self._cards[-1])
        for form in self.day, *self.stocks:
            form.refresh()
        self.add.setText(
            "Add another kind of pack" if self.stocks else "Count the packs and chargers"
        )
        endless = [drone.id for drone in scenario.drones if drone.battery is None]
        who = listed(endless) if self.stocks else "every drone"
        about = ["Count the packs that are in the drones too."] * bool(self.stocks)
        about += [f"A full pack is taken to be always at hand for {who}."] * bool(endless)
        say(self._about, " ".join(about))
