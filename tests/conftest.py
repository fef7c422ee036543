import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def corpus():
    """Public result files and workbooks. They belong to others, so they are read where they lie."""
    folder = Path(os.environ.get("LOADLENS_CORPUS", Path(__file__).parents[2] / "shared" / "corpus"))
    if not folder.is_dir():
        reason = f"no corpus of public result files at {folder}; set LOADLENS_CORPUS"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    return folder


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    """Keep stores that go to the user's cache, such as the demo's, out of the real one."""
    os.environ["LOADLENS_CACHE"] = str(tmp_path_factory.mktemp("cache"))
    os.environ["LOADLENS_DATA"] = str(tmp_path_factory.mktemp("data"))


@pytest.fixture(scope="session")
def demo(tmp_path_factory, _own_cache):
    """Read from its runs, and not from the store that comes with it."""
    from loadlens.assets import DEMO
    from loadlens.core import Project

    return Project(DEMO / "campaign.xlsx", store=tmp_path_factory.mktemp("demo"))
