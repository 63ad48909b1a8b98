"""The window. It is the only part of Sortie that imports Qt."""

from __future__ import annotations

import os
import signal
import sys
from pathlib import Path

from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from gcs.folders import asset
from gcs.ui.main_window import MainWindow
from gcs.ui.theme import apply_theme
from planners import Plan, Scenario


def run_window(
    document: Scenario | Plan | None,
    path: Path | None,
    *,
    offline: bool,
    demo_speedup: float | None = None,
) -> int:
    """Show the window until it is closed. With `demo_speedup` it plans and flies by itself."""
    app = QApplication(sys.argv[:1])
    app.setApplicationName("Sortie")
    app.setWindowIcon(QIcon(str(asset("icon.svg"))))
    apply_theme(app)
    window = MainWindow(offline=offline or os.environ.get("SORTIE_OFFLINE", "0") not in ("", "0"))
    # Ctrl-C closes as the close button does, with its warnings. The window's timer lets Python see
    # it.
    signal.signal(signal.SIGINT, lambda *_: window.close())
    window.show()
    if document:
        window.files.show_document(document, path)
    else:
        window.files.offer_unfinished_flight()
    if demo_speedup:
        window.run_demo(demo_speedup)
    return app.exec()
