import errno
import os
import stat

import pytest

import cpminer as cm
from cpminer.writers.atomic import check_writable, replacing

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs links, pipes and permissions")


@pytest.fixture
def good(tmp_path):
    path = tmp_path / "good.txt"
    path.write_text("old")
    return path


@pytest.mark.parametrize(
    ("failure", "raised"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "No space left on device"), cm.DataError)],
)
def test_a_failure_leaves_the_old_file_and_no_draft(good, failure, raised):
    with pytest.raises(raised), replacing(good) as file:
        file.write("half")
        file.flush()
        raise failure
    assert good.read_text() == "old"
    assert list(good.parent.iterdir()) == [good]


def test_links_and_permissions_stay(good):
    good.chmod(0o600)
    link = good.with_name("link")
    link.symlink_to(good.name)
    with replacing(link) as file:
        file.write("né")
    assert link.is_symlink()
    assert good.read_bytes() == "né".encode()
    assert stat.S_IMODE(good.stat().st_mode) == 0o600


def test_a_new_file_has_the_usual_permissions_and_may_have_a_long_name(good):
    path = good.with_name("x" * 255)
    with replacing(path, "wb") as file:
        file.write(b"new")
    assert (path.read_bytes(), path.stat().st_mode) == (b"new", good.stat().st_mode)


def test_a_pipe_is_written_in_place(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    with replacing(pipe) as file:
        file.write("through")
    assert os.read(reader, 99) == b"through"
    os.close(reader)
    assert pipe.is_fifo()


def test_a_redirected_descriptor_is_appended_to(good):
    with good.open("a") as log, replacing(f"/dev/fd/{log.fileno()}") as file:
        file.write(" and new")
    assert good.read_text() == "old and new"


def test_dev_stdout(capfd):
    with replacing("/dev/stdout") as file:
        file.write("out")
    assert capfd.readouterr().out == "out"


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("no/file", "folder does not exist"),
        (".", "it is a folder"),
        ("good.txt/x", "not a directory"),
        ("loop", "link"),
    ],
)
def test_a_bad_place_is_refused_before_the_work(good, name, cause):
    good.with_name("loop").symlink_to("loop")
    with pytest.raises(cm.DataError, match=cause):
        check_writable(good.parent / name)
    with pytest.raises(cm.DataError, match=cause), replacing(good.parent / name):
        pytest.fail("the block ran")


def test_a_read_only_file_is_not_replaced(good, monkeypatch):
    monkeypatch.setattr(os, "access", lambda path, mode: False)  # real permissions do not bind the superuser
    with pytest.raises(cm.DataError, match="permission denied"), replacing(good):
        pytest.fail("the block ran")


def test_checking_changes_nothing(good):
    check_writable(good)
    check_writable(good.with_name("new"))
    assert [(path, path.read_text()) for path in good.parent.iterdir()] == [(good, "old")]
