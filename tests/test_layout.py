import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = "gcs", "mavlink_bridge", "planners"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
PLANTED = {
    "planners/site/frame.py": "import mavlink_bridge.errors",
    "gcs/folders.py": "import PySide6",
    "gcs/missions/items.py": "import pymavlink",
    "gcs/flight/status.py": "import mavlink_bridge.sim",
    "planners/model/drone.py": "import planners.site.frame",
    "gcs/wording.py": "import gcs.flight.history.report",
    "planners/checker/flyability.py": "import planners.site.routing",
    "planners/inspect/paper/sweep.py": "import planners.inspect.best",
    "gcs/formats/write/plan_tables.py": "import gcs.formats.read.numbers",
    "gcs/ui/map/editor.py": "import gcs.ui.map.view",
}


@pytest.mark.slow
def test_every_import_contract_fails_on_a_planted_import(tmp_path):
    pytest.importorskip("importlinter")
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    for package in PACKAGES:
        shutil.copytree(
            ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__")
        )
    for name, line in PLANTED.items():
        assert (tmp_path / name).is_file()
        with (tmp_path / name).open("a") as file:
            file.write(line + "\n")
    lint = "from importlinter.cli import lint_imports; lint_imports(no_cache=True)"
    run = subprocess.run([sys.executable, "-c", lint], cwd=tmp_path, capture_output=True, text=True)
    assert f"0 kept, {len(PROJECT['tool']['importlinter']['contracts'])} broken" in run.stdout


def test_each_folder_of_tests_is_named_after_a_package():
    folders = {
        path.parent.relative_to(ROOT / "tests") for path in ROOT.glob("tests/*/**/test_*.py")
    }
    assert [folder for folder in folders if not (ROOT / folder / "__init__.py").is_file()] == []


def test_the_docs_name_only_files_and_folders_that_exist():
    named = {
        path
        for page in ROOT.glob("docs/**/*.md")
        for path in re.findall(
            rf"`((?:{'|'.join(PACKAGES)}|tests)/[\w/.-]+)`", page.read_text("utf-8")
        )
    }
    assert named
    assert [path for path in named if not (ROOT / path).exists()] == []
