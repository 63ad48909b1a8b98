"""Measures Sortie and rewrites the figures in the docs. It needs the `bench` extra.

    python benchmarks/run.py [--quick] [PART ...]

`--quick` is a short trial that only prints. So do the parts importing and window.
"""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import arducopter
import day
import planning
import sites
import survey
import watch
from following import following
from tables import write_between_marks

HERE = Path(__file__).parent
DOCS = HERE.parent / "docs"
JOB_PAGES = {"survey": survey.figures, "watch": watch.figures}
PAGE_OF = {"survey": "papers/survey", "watch": "papers/watch"}
SCRIPTS = "importing", "window"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART")
    parser.add_argument("--quick", action="store_true")
    arguments = parser.parse_args()
    os.environ["SORTIE_OFFLINE"] = "1"
    scale = 0.1 if arguments.quick else 1.0
    tables = {
        kind: partial(planning.methods, kind, scale) for kind in ("inspect", "collect", "detect")
    }
    tables |= {
        "day": partial(day.figures, scale),
        "size": partial(planning.size_and_speed, scale),
        "sites": partial(sites.figures, arguments.quick),
        "following": partial(following, 30 * scale),
    }
    if os.environ.get("SORTIE_ARDUCOPTER"):
        tables["arducopter"] = arducopter.figures
    known = [*tables, "curve", *JOB_PAGES, *SCRIPTS]
    if unknown := set(arguments.parts) - set(known):
        parser.error(f"there is no part {min(unknown)}; the parts are {', '.join(known)}")

    def record(page: str, mark: str, text: str) -> None:
        print(text, end="\n\n", flush=True)
        if not arguments.quick:
            write_between_marks(DOCS / f"{page}.md", mark, text)

    for part in arguments.parts or known:
        print(f"\n## {part}\n", flush=True)
        if part in tables:
            record("benchmarks", part, tables[part]())
        elif part in JOB_PAGES:
            for mark, text in JOB_PAGES[part](arguments.quick):
                record(PAGE_OF.get(part, part), mark, text)
        elif part == "curve":
            folder = Path(tempfile.gettempdir()) if arguments.quick else DOCS
            planning.quality_against_time(folder / "quality-against-time.png", scale)
        else:
            subprocess.run([sys.executable, HERE / f"{part}.py"], check=True)


if __name__ == "__main__":
    main()
