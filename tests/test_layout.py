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
    "planners/frame.py": "import mavlink_bridge.errors",
    "gcs/wording.py": "import PySide6",
    "gcs/missions.py": "import pymavlink",
    "gcs/flight/status.py": "import mavlink_bridge.sim",
    "planners/checker.py": "import planners.router",
}


def test_every_import_contract_fails_on_a_planted_import(tmp_path):
    pytest.importorskip("importlinter")
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    for package in PACKAGES:
        shutil.copytree(
            ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__")
        )
    for name, line in PLANTED.items():
        with (tmp_path / name).open("a") as file:
            file.write(line + "\n")
    lint = "from importlinter.cli import lint_imports; lint_imports(no_cache=True)"
    run = subprocess.run([sys.executable, "-c", lint], cwd=tmp_path, capture_output=True, text=True)
    assert f"0 kept, {len(PROJECT['tool']['importlinter']['contracts'])} broken" in run.stdout


def test_the_wheel_lists_every_package():
    found = {
        ".".join(init.parent.relative_to(ROOT).parts)
        for p in PACKAGES
        for init in (ROOT / p).rglob("__init__.py")
    }
    assert found <= set(PROJECT["tool"]["setuptools"]["packages"])
