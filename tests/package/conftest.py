import shutil

import pytest
from helpers import BUILD, ROOT, execute, need


@pytest.fixture(scope="session")
def prefix(tmp_path_factory):
    """An installation that has been moved since."""
    folder = tmp_path_factory.mktemp("installed")
    execute("cmake", "--install", BUILD, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved")


@pytest.fixture(scope="session")
def repository(tmp_path_factory):
    """A git repository with the sources as they are now, committed or not."""
    need("git")
    folder = tmp_path_factory.mktemp("source") / "lpscale"
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(".*", "build", "build-*", "dist"))
    identity = "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    for words in (["init", "-b", "main"], ["add", "."], [*identity, "commit", "-m", "sources"]):
        execute("git", *words, cwd=folder)
    return folder
