import pytest

pytest.register_assert_rewrite("helpers")


@pytest.fixture(autouse=True)
def in_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("LPSCALE_BACKEND", raising=False)
