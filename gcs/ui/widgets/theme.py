"""The light and the dark look. No state is told by red against green alone."""

from __future__ import annotations

from dataclasses import dataclass

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from gcs.folders import asset
from gcs.formats.write.plan_maps import DRONE_COLOURS


@dataclass(frozen=True)
class Colours:
    dark: bool
    ink: str
    muted: str
    paper: str
    card: str
    line: str
    accent: str
    on_accent: str
    tint: str
    basemap: str
    grid: str
    served: str
    zone: str
    area: str
    danger: str
    caution: str
    caution_paper: str


LIGHT = Colours(
    dark=False,
    ink="#14202a",
    muted="#4d5b67",
    paper="#f1f4f6",
    card="#ffffff",
    line="#c9d2d9",
    accent="#0f5c94",
    on_accent="#ffffff",
    tint="#dcebf7",
    basemap="#eef1ea",
    grid="#dbe0d4",
    served="#12924a",
    zone="#c62828",
    area="#2a7ab0",
    danger="#b3261e",
    caution="#6b4400",
    caution_paper="#ffe9b3",
)
DARK = Colours(
    dark=True,
    ink="#e9eef2",
    muted="#a4b1bc",
    paper="#161d24",
    card="#202a33",
    line="#3a4854",
    accent="#6cb8f0",
    on_accent="#0b1a26",
    tint="#243f55",
    basemap="#10161b",
    grid="#1f2931",
    served="#3ecf7c",
    zone="#ff7b72",
    area="#6cb8f0",
    danger="#ff8d84",
    caution="#ffd980",
    caution_paper="#4a3808",
)
SELECTED, ALERT, SIMULATED, REAL, REPLAYED = "#ffb703", "#b3261e", "#5b3fa8", "#ffc400", "#4d5b67"
now = LIGHT


def drone_colour(place: int) -> QColor:
    colour = QColor("#" + DRONE_COLOURS[place % len(DRONE_COLOURS)])
    if now.dark:
        lightness = max(colour.lightnessF(), 0.62)
        colour.setHslF(colour.hslHueF(), colour.hslSaturationF(), lightness)
    return colour


def faint(colour: QColor | str, alpha: int) -> QColor:
    thinned = QColor(colour)
    thinned.setAlpha(alpha)
    return thinned


def apply_theme(app: QApplication, dark: bool = False, styled: bool = True) -> None:
    """Not `styled` is for building a window, where each new parent would restyle its parts."""
    global now
    now = DARK if dark else LIGHT
    if app.styleSheet() == (sheet := _style_sheet(now)):
        return
    if not app.styleSheet() and app.style().name() != "fusion":
        app.setStyle("Fusion")
    palette, role = QPalette(QColor(now.card), QColor(now.paper)), QPalette.ColorRole
    for colour, roles in (
        (now.ink, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (now.card, (role.Base, role.ToolTipBase)),
        (now.paper, (role.AlternateBase,)),
        (now.accent, (role.Highlight, role.Accent)),
        (now.on_accent, (role.HighlightedText,)),
        (now.muted, (role.PlaceholderText,)),
    ):
        for one in roles:
            palette.setColor(one, QColor(colour))
    for one in role.WindowText, role.Text, role.ButtonText:
        palette.setColor(QPalette.ColorGroup.Disabled, one, faint(now.muted, 130))
    app.setPalette(palette)
    if styled:
        app.setStyleSheet(sheet)


def _image(name: str) -> str:
    path = asset(f"{name}.svg").as_posix()
    return f'image: url("{path}")'


def _style_sheet(c: Colours) -> str:
    edge, off = f"1px solid {c.line}", faint(c.muted, 130).name(QColor.NameFormat.HexArgb)
    fields, arrow = "QLineEdit, QComboBox, QAbstractSpinBox", "width: 10px; height: 10px"
    rules = {
        "QMenuBar, QStatusBar": f"background: {c.card}",
        "QStatusBar": f"border-top: {edge}",
        "QStatusBar QLabel": "padding-right: 8px",
        "QMenu": f"background: {c.card}; border: {edge}; padding: 4px",
        "QMenu::item": "padding: 5px 20px 5px 12px; border-radius: 4px",
        "QMenu::item:selected, QMenuBar::item:selected": f"background: {c.tint}; color: {c.ink}",
        "QMenu::separator": f"height: 1px; margin: 4px 6px; background: {c.line}",
        "QMenu::indicator": "left: 6px",
        "QStatusBar::item, QScrollArea": "border: 0",
        "QToolTip": f"background: {c.card}; color: {c.ink}; border: {edge}; padding: 4px",
        "QPushButton": f"padding: 5px 10px; border: {edge}; border-radius: 6px; "
        f"background: {c.card}",
        "QPushButton:hover": f"border-color: {c.accent}",
        "QPushButton:pressed": f"background: {c.tint}",
        "QPushButton:disabled": f"color: {off}; background: {c.paper}",
        "QPushButton::menu-indicator, QToolButton::menu-indicator": "image: none; width: 0",
        "*[role=primary], *[role=major]": "font-weight: bold; padding: 7px 18px",
        "*[role=header] *[role=primary], *[role=header] *[role=major]": "padding: 7px 2px",
        "*[role=primary]:enabled": f"background: {c.accent}; color: {c.on_accent}; "
        f"border-color: {c.accent}",
        "QPushButton[role=urged]": f"background: {c.accent}; color: {c.on_accent}",
        "QPushButton[role=order], QPushButton[role=armed]": "padding: 4px 2px",
        "QPushButton[role=armed]": f"background: {ALERT}; color: white; border-color: {ALERT}",
        "QPushButton[role=step]": f"border: 0; background: transparent; color: {c.muted}; "
        "padding: 8px 18px; font-weight: bold",
        "QPushButton[role=tab]": f"border: 0; background: transparent; color: {c.muted}",
        "QPushButton[role=step]:checked, QPushButton[role=tab]:checked": f"background: {c.tint}; "
        f"color: {c.accent}",
        "QPushButton[role=step]:hover, QPushButton[role=tab]:hover": f"color: {c.accent}",
        "QPushButton[role=link]": f"border: 0; background: transparent; color: {c.accent}; "
        "text-align: left; padding: 4px 0",
        "QPushButton[role=link]:hover, QPushButton[role=link]:focus": "text-decoration: underline",
        "QPushButton[role=link]:disabled, QLabel[role=muted]:disabled": f"color: {off}",
        "QPushButton[role=job]": "border-radius: 10px",
        "QPushButton[role=job]:hover, QPushButton[role=job]:focus": f"background: {c.tint}",
        "QToolButton": "border: 2px solid transparent; border-radius: 6px; padding: 2px",
        "QToolButton[role=tool]": "font-size: 11px; padding: 0",
        "QToolButton:hover": f"background: {c.paper}",
        "QToolButton:checked": f"background: {c.tint}; color: {c.accent}",
        "QToolButton:focus": f"border-color: {c.ink}",
        "QPushButton:focus:enabled": f"outline: 2px solid {c.ink}; outline-radius: 4px",
        # Round words that have no border, the ring would run through them.
        ", ".join(f"QPushButton[role={role}]:focus:enabled" for role in ("step", "tab", "link")): (
            "outline: 0; text-decoration: underline"
        ),
        "QCheckBox:focus, QRadioButton:focus": f"background: {c.tint}",
        fields: f"border: {edge}; border-radius: 5px; padding: 3px 5px; background: {c.card}",
        fields.replace(",", ":focus,") + ":focus": f"border-color: {c.accent}",
        fields.replace(",", ":disabled,") + ":disabled": f"color: {off}; background: {c.paper}",
        "QComboBox": "padding: 2px 5px 2px 7px; combobox-popup: 0",
        "QComboBox::drop-down, QAbstractSpinBox::up-button, QAbstractSpinBox::down-button": (
            "border: 0; width: 20px"
        ),
        "QComboBox::down-arrow, QAbstractSpinBox::down-arrow": f"{_image('arrow-down')}; {arrow}",
        "QAbstractSpinBox::up-arrow": f"{_image('arrow-up')}; {arrow}",
        "QComboBox QAbstractItemView::item": "padding: 4px",
        "QLineEdit[role=wrong]": f"border: 2px solid {c.danger}; padding: 2px 4px",
        "QAbstractSpinBox QLineEdit, QComboBox QLineEdit": "border: 0; padding: 0",
        "QTableView, QListView, QPlainTextEdit": f"border: {edge}; background: {c.card}; "
        f"selection-background-color: {c.tint}; selection-color: {c.ink}; "
        f"gridline-color: {c.paper}",
        "QTableView QLineEdit": "border-radius: 0; padding: 0 1px",
        "QHeaderView": f"background: {c.card}",
        "QScrollBar": "background: transparent; border: 0",
        "QScrollBar:vertical": "width: 12px",
        "QScrollBar:horizontal": "height: 12px",
        "QScrollBar::handle": f"background: {off}; border-radius: 4px; margin: 2px",
        "QScrollBar::handle:vertical": "min-height: 24px",
        "QScrollBar::handle:horizontal": "min-width: 24px",
        "QScrollBar::handle:hover": f"background: {c.muted}",
        "QScrollBar::add-line, QScrollBar::sub-line": "width: 0; height: 0",
        "QScrollBar::add-page, QScrollBar::sub-page": "background: transparent",
        "QHeaderView::section": f"background: {c.card}; color: {c.muted}; border: 0; "
        f"border-bottom: {edge}; padding: 3px 5px",
        "QProgressBar": f"border: 0; border-radius: 3px; background: {c.line}; max-height: 6px",
        "QProgressBar::chunk": f"border-radius: 3px; background: {c.accent}",
        "QSlider::groove": f"height: 4px; border-radius: 2px; background: {c.line}",
        "QSlider::handle": "width: 14px; margin: -5px 0; border-radius: 7px; background: "
        f"{c.accent}",
        "QSlider::handle:disabled": f"background: {c.line}",
        "QSplitter::handle": f"background: {c.line}",
        "QCheckBox::indicator, QRadioButton::indicator": f"width: 12px; height: 12px; "
        f"border: 2px solid {c.muted}; border-radius: 3px; background: {c.card}",
        "QRadioButton::indicator": "border-radius: 8px",
        "QRadioButton::indicator:checked": f"width: 6px; height: 6px; border: 5px solid {c.accent}",
        "QCheckBox::indicator:checked": f"background: {LIGHT.accent}; border-color: {c.accent}; "
        + _image("tick"),
        "QCheckBox::indicator:disabled": f"background: {c.paper}; border-color: {c.line}",
        "QLabel[role=small]": f"color: {c.muted}; font-size: 11px",
        "QLabel[role=title]": "font-size: 26px; font-weight: bold",
        "QLabel[role=figure]": "font-size: 18px; font-weight: bold",
        "QLabel[role=heading]": "font-weight: bold",
        "QLabel[role=muted]": f"color: {c.muted}",
        "QLabel[role=caution]": f"color: {c.caution}; font-weight: bold",
        "QLabel[role=problem]": f"color: {c.danger}",
        "QLabel[role=info], QLabel[role=warning], QLabel[role=alert]": "padding: 7px 10px; "
        "border-radius: 6px",
        "QLabel[role=info]": f"background: {c.accent}; color: {c.on_accent}",
        "QLabel[role=warning]": f"background: {c.caution_paper}; color: {c.caution}",
        "QLabel[role=alert]": f"background: {ALERT}; color: white; font-weight: bold",
        "QFrame[role=card]": f"background: {c.card}; border: {edge}; border-radius: 8px",
        "QFrame[role=launch]": f"background: {c.card}; border: 2px solid {c.accent}; "
        "border-radius: 8px",
        "QFrame[role=alarm]": f"background: {ALERT}; border-radius: 8px",
        "QFrame[role=flash]": f"background: {REAL}; border-radius: 8px",
        "QFrame[role=header]": f"background: {c.card}; border-bottom: {edge}",
        "QFrame[role=drawer]": f"background: {c.card}",
        "QFrame[role=simulated]": f"background: {SIMULATED}",
        "QFrame[role=real]": f"background: {REAL}",
        "QFrame[role=replayed]": f"background: {REPLAYED}",
        "QLabel[role=on-dark]": "color: white; font-weight: bold",
        "QLabel[role=on-bright]": "color: black; font-weight: bold",
    }
    return "\n".join(f"{selector} {{ {body}; }}" for selector, body in rules.items())
