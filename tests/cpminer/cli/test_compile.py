"""`cpminer compile` says where the code went, or why it went nowhere."""

from cpminer.cli import compile as compiling
from cpminer.cli.main import run
from cpminer_native import cache, compiler


def test_it_runs_the_named_groups_and_names_the_folder(tmp_path, monkeypatch, capsys):
    ran = []
    tasks = [(group, "all", lambda group=group: ran.append(group)) for group in ("itemsets", "events", "sets")]
    monkeypatch.setattr(compiling, "tiny_tasks", lambda: tasks)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert run(["compile", "sets", "events"]) == 0
    assert capsys.readouterr().out == f"events: all\nsets: all\nthe cache is in {tmp_path / 'cpminer'}\n"
    assert run(["compile"]) == 0
    assert ran == ["events", "sets", "itemsets", "events", "sets"]


def test_it_fails_if_no_folder_can_be_written(tmp_path, monkeypatch, capsys):
    (tmp_path / "file").touch()
    monkeypatch.setattr(cache, "_folders", lambda: [tmp_path / "file/cache"])
    assert run(["compile"]) == 2
    assert f"no cache folder can be written ({tmp_path / 'file/cache'}); set NUMBA_CACHE_DIR" in capsys.readouterr().err


def test_it_fails_if_code_was_not_kept(monkeypatch, capsys):
    monkeypatch.setattr(compiling, "tiny_tasks", lambda: [("sets", "all", lambda: cache.report_loss("a full disk"))])
    assert run(["compile"]) == 2
    assert "not all of the compiled code could be kept" in capsys.readouterr().err


def test_it_fails_without_numba(monkeypatch, capsys):
    monkeypatch.setattr(compiler, "_IS_INTERPRETED", True)
    assert run(["compile"]) == 2
    assert "without Numba" in capsys.readouterr().err
