"""The window's menus and their shortcuts."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu

from gcs.flight import Order
from gcs.formats.exporting import TITLES
from gcs.ui.edits import Item
from gcs.ui.header import STEPS
from gcs.ui.jobs import JOBS, example
from gcs.ui.keys import show_keys

if TYPE_CHECKING:
    from gcs.ui.main_window import MainWindow

Key = QKeySequence.StandardKey
Entry = tuple[str, Key | str, "Callable[[], object] | Sequence[Entry]"] | None  # None is a rule
HOLD_KEY = "F9"


def add_menus(window: MainWindow) -> None:
    files, document, map_view = window.files, window.document, window.map
    new: list[Entry] = [(job.title, "", partial(files.new, kind)) for kind, job in JOBS.items()]
    examples: list[Entry] = [
        (job.title, "", partial(files.open_example, path))
        for kind, job in JOBS.items()
        if (path := example(kind))
    ]
    exports: list[Entry] = [
        (f"{title}…", "", partial(window.exporter.export, kind)) for kind, title in TITLES.items()
    ]

    def select_targets() -> None:
        document.select([Item("targets", index) for index in range(map_view.scene.own_targets)])

    entries: dict[str, list[Entry]] = {
        "&File": [
            ("&First screen", Key.New, window.show_welcome),
            ("&New", "", new),
            ("&Open…", Key.Open, files.choose_and_open),
            ("Open an &example", "", examples),
            None,
            ("&Save scenario", Key.Save, files.save),
            ("Save scenario &as…", "Ctrl+Shift+S", files.save_as),
            ("Save &plan…", "", files.save_plan),
            ("Save flight &report…", "", lambda: files.save_report(window.flying.report)),
            None,
            ("&Import…", "Ctrl+I", window.importer.choose),
            ("E&xport", "", exports),
            None,
            ("&Quit", "Ctrl+Q", window.close),
        ],
        "&Edit": [
            ("&Undo", Key.Undo, document.undo),
            ("&Redo", "Ctrl+Shift+Z; Ctrl+Y", document.redo),
            None,
            ("Select &all targets", Key.SelectAll, select_targets),
            ("Remove the &selection", "", document.remove_selected),
        ],
        "&View": [
            *(
                (title, f"Ctrl+{n + 1}", partial(window.show_step, n))
                for n, title in enumerate(STEPS)
            ),
            None,
            ("Zoom &in", "+; =; Ctrl++", partial(map_view.zoom, 1)),
            ("Zoom &out", "-; Ctrl+-", partial(map_view.zoom, -1)),
            ("Show &everything", "F", map_view.fit),
            ("&Go to coordinates", "Ctrl+G", window.controls.place.setFocus),
            None,
            ("Light or &dark", "Ctrl+D", window.switch_theme),
        ],
        "&Mission": [
            ("&Plan, or stop planning", "F5", window.header.plan.click),
            ("&Check the plan", "", files.check_plan),
            ("C&ompare algorithms", "", window.compare),
            None,
            ("&Fly…", "F6", window.ask_where),
            ("Hold all drones", HOLD_KEY, partial(window.flying.order, Order.HOLD)),
            ("&Replay a flight…", "", window.replay.choose),
            None,
            ("Read settings from the &vehicles…", "", window.read_vehicles),
        ],
        "&Help": [("&Keys and version", "F1", partial(show_keys, window))],
    }
    for title, actions in entries.items():
        _fill(menu := window.menuBar().addMenu(title), actions)
        if title == "&View":
            menu.addMenu(window.controls.source_menu)
    _fill(menu := QMenu(window), [("Sortie plan…", "", files.save_plan), None, *exports])
    window.planning.panel.export.setMenu(menu)


def _fill(menu: QMenu, entries: Sequence[Entry]) -> None:
    for entry in entries:
        if entry is None:
            menu.addSeparator()
            continue
        text, keys, act = entry
        if not callable(act):
            _fill(menu.addMenu(text), act)
            continue
        action = menu.addAction(text)
        action.triggered.connect(lambda _=False, act=act: act())
        if isinstance(keys, str):
            action.setShortcuts(QKeySequence.listFromString(keys))
        else:
            action.setShortcuts(keys)
        if keys == HOLD_KEY:  # from any of our windows
            action.setShortcutContext(Qt.ShortcutContext.ApplicationShortcut)
