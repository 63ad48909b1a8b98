"""Markdown tables, and the marked places in the docs that hold them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from pathlib import Path


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def write_between_marks(page: Path, name: str, text: str) -> None:
    pattern = re.compile(f"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    changed, count = pattern.subn(
        lambda m: f"{m[1]}{text.strip()}\n{m[2]}", page.read_text("utf-8")
    )
    if count != 1:
        raise SystemExit(f"{page} has no place marked {name}")
    page.write_text(changed, "utf-8")
