import re
import shlex
import shutil
from pathlib import Path

import pytest

from cpminer.cli.main import cli, run

DATA = Path(__file__).parents[3] / "data"


def sections(capsys, *command):
    assert run([*command, "--help"]) == 0
    return dict(re.findall(r"^(\S.*):\n((?:  .*\n)+)", capsys.readouterr().out, re.MULTILINE))


@pytest.mark.parametrize("name", cli.commands)
def test_every_flag_is_listed_once_under_a_topic(name, capsys):
    listed = {
        heading: re.findall(r"^  (?:-\w, )?(--[\w-]+)", text, re.MULTILINE)
        for heading, text in sections(capsys, name).items()
    }
    assert listed.pop("Help") == ["--help"]
    flags = [next(o for o in each.opts if o.startswith("--")) for each in cli.commands[name].params if is_flag(each)]
    assert sorted(flag for group in listed.values() for flag in group) == sorted(flags)


def is_flag(parameter):
    return parameter.param_type_name == "option"


def test_every_command_is_listed_once(capsys):
    topics = [text for heading, text in sections(capsys).items() if heading not in ("Help", "Examples")]
    assert sorted(re.findall(r"^  (\w+)", "".join(topics), re.MULTILINE)) == sorted(cli.commands)


@pytest.mark.parametrize("command", [[], *([name] for name in cli.commands)], ids=" ".join)
def test_the_examples_run(command, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(DATA, tmp_path / "data"))
    for example in sections(capsys, *command)["Examples"].splitlines():
        words = shlex.split(example)
        assert words[: 1 + len(command)] == ["cpminer", *command]
        assert run(words[1:]) == 0, example
        written = Path(words[words.index("--output") + 1]).read_text() if "--output" in words else ""
        assert capsys.readouterr().out or written, example
