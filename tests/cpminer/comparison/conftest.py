import pytest


@pytest.fixture(autouse=True)
def scratch(plain, tmp_path, monkeypatch):
    """A folder to work in, and the back ends "plain" and "faulty"."""
    with (tmp_path / "plain-1.0.dist-info" / "entry_points.txt").open("a") as points:
        points.write("faulty = tests.support.faulty_backend:FaultyBackend\n")
    monkeypatch.chdir(tmp_path)
