"""Colours and the style sheet. Drone colours stay apart for the common colour blindnesses."""

from __future__ import annotations

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

INK, MUTED, PAPER, LINE, ACCENT = "#17222b", "#55636e", "#f4f6f7", "#c9d1d6", "#14507a"
GROUND, GRID = "#eef1ea", "#d7dccf"
SERVED, UNSERVED, ZONE, AREA = "#169c46", "#8d979e", "#c62828", "#2a7ab0"
ALERT, WARNING, SELECTED = "#b3261e", "#8a5a00", "#ffb703"
_DRONES = "#0072b2", "#d55e00", "#8e44ad", "#b8860b", "#2aa5c9", "#cc79a7", "#4d4d4d", "#7a4b20"

_STYLE = f"""
QToolBar {{ background: white; border: 0; border-bottom: 1px solid {LINE}; padding: 4px; }}
QToolButton {{ padding: 6px 11px; border-radius: 5px; }}
QToolButton:hover {{ background: {PAPER}; }}
QToolButton:checked {{ background: #d7e7f3; color: {ACCENT}; }}
QPushButton {{ padding: 5px 9px; border: 1px solid {LINE}; border-radius: 5px; background: white; }}
QPushButton:hover {{ border-color: {ACCENT}; }}
QPushButton:disabled {{ color: #9aa4ab; background: {PAPER}; }}
QPushButton[role="primary"]:enabled {{ background: {ACCENT}; color: white; }}
QPushButton[role="primary"] {{ font-weight: bold; padding: 6px 20px; }}
QPushButton[role="armed"] {{ background: {ALERT}; color: white; border-color: {ALERT}; }}
QTabWidget::pane {{ border: 0; }}
QTabBar::tab {{ padding: 9px 0; border-bottom: 2px solid {LINE}; color: {MUTED}; }}
QTabBar::tab:selected {{ border-bottom-color: {ACCENT}; color: {ACCENT}; }}
QLabel[role="heading"] {{ font-weight: bold; }}
QLabel[role="muted"] {{ color: {MUTED}; }}
QLabel[role="info"] {{ background: {ACCENT}; color: white; padding: 6px 10px; }}
QLabel[role="warning"] {{ background: #ffe9b3; color: #4d3300; padding: 6px 10px; }}
QLabel[role="alert"] {{ background: {ALERT}; color: white; padding: 6px 10px; font-weight: bold; }}
QFrame[role="card"] {{ background: white; border: 1px solid {LINE}; border-radius: 6px; }}
QScrollArea {{ border: 0; }}
"""


def drone_colour(place: int) -> QColor:
    return QColor(_DRONES[place % len(_DRONES)])


def apply_theme(app: QApplication) -> None:
    app.setStyle("Fusion")
    palette = QPalette(QColor("white"), QColor(PAPER))
    palette.setColor(QPalette.ColorRole.Highlight, QColor(ACCENT))
    palette.setColor(QPalette.ColorRole.HighlightedText, QColor("white"))
    app.setPalette(palette)
    app.setStyleSheet(_STYLE)
