import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from loadlens.dashboard.cli import main

ROOT = Path(__file__).parents[3]


def test_the_version_is_printed(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert capsys.readouterr().out == f"loadlens {version}\n"


@pytest.mark.skipif(sys.platform != "linux", reason="it relies on Linux's file modes")
@pytest.mark.parametrize("has_cache", [False, True])
def test_a_read_only_install_works_without_a_home(tmp_path, has_cache):
    install, temporary, cache = tmp_path / "install", tmp_path / "tmp", tmp_path / "cache"
    shutil.copytree(ROOT / "core", install / "loadlens" / "core", ignore=shutil.ignore_patterns("__pycache__"))
    for folder, _, _ in os.walk(install):
        Path(folder).chmod(0o555)
    temporary.mkdir()
    environment = {"PATH": os.environ["PATH"], "HOME": str(install), "TMPDIR": str(temporary)}
    if has_cache:
        environment["LOADLENS_CACHE"] = str(cache)
    script = f"""
import sys, types
import numba
sys.modules["loadlens"] = package = types.ModuleType("loadlens")
package.__path__ = [{str(install / "loadlens")!r}]
from loadlens.core.analysis import rainflow
print(rainflow.__file__, rainflow.count_cycles([0.0, 1.0]))
"""
    bound_by_modes = ["setpriv", "--bounding-set=-dac_override"] if os.getuid() == 0 else []  # Root is not.
    command = [*bound_by_modes, sys.executable, "-c", script]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert done.stdout.startswith(str(install)), done.stderr
    assert ("Set LOADLENS_CACHE" in done.stderr) != has_cache
    assert (cache / "numba").is_dir() == has_cache
    assert not list(temporary.iterdir())
