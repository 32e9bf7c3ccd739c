"""Presses Tab in real shells, which call the installed command."""

import os
import re
import shutil
import sys
from pathlib import Path

import pexpect
import pytest

from cpminer.cli.completion import answer
from cpminer.cli.main import cli

SHELLS = {
    "bash": ("bash --norc -i", 'eval "$(cpminer completion bash)"'),
    "zsh": ("zsh -f -i", 'bindkey -e; autoload -U compinit; compinit -u -D; eval "$(cpminer completion zsh)"'),
    "fish": ("fish --no-config -i", "cpminer completion fish | source"),
}
COMPLETED = {
    "sam": "sample",
    "mine seq": "mine sequences",
    "mine sequences cli": "mine sequences clicks.txt",
    "mine sequences my": "mine sequences my visits.csv",
    "info cli": "info clicks.txt",
    "mine --max-dur": "mine --max-duration",
    "mine --against=cli": "mine --against=clicks.txt",
    "mine --backend native:ppi": "mine --backend native:ppic",
    "mine --backend=asp:sk": "mine --backend=asp:skip-gaps",
    "compare --backends sat:lazy,native:ecl": "compare --backends sat:lazy,native:eclat",
    "mine --measure size,chi": "mine --measure size,chi2",
    "mine --min-score chi\t5": "mine --min-score chi2=5",
}


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("name", SHELLS)
def test_tab_completes(name, tmp_path):
    if not shutil.which(name):
        pytest.skip(f"{name} is not installed")
    for file in ("clicks.txt", "my visits.csv"):
        (tmp_path / file).touch()
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    homes = dict.fromkeys(("HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME"), str(tmp_path))
    start, set_up = SHELLS[name]
    settings = {"env": os.environ | homes | {"PATH": path, "TERM": "dumb"}, "dimensions": (24, 200), "timeout": 120}
    with pexpect.spawn(start, cwd=tmp_path, encoding="utf-8", **settings) as shell:
        shell.sendline(set_up)
        for typed in COMPLETED:
            keys = typed if "\t" in typed else f"{typed}\t"
            shell.sendline(f"cpminer {keys} >> lines\x01echo ")  # Ctrl-A goes to the start of the line
        shell.sendline("exit")
        shell.expect(pexpect.EOF)
    assert (tmp_path / "lines").read_text().splitlines() == [f"cpminer {line}" for line in COMPLETED.values()]


@pytest.mark.parametrize(
    "line, expected",
    [
        ("mine --by s", ["support", "size"]),
        ("mine --skyline size,s", ["size,support"]),
        ("mine --among ", ["all", "solutions"]),
        ("mine --format cs", ["cspade", "csv"]),
        ("mine --min-support ", []),
        ("mine --regex 'a ", []),
        ("mine --output no/such/folder --plot x.bad --jobs many --to j", ["jsonl"]),
        ("sample --weight u", ["uniform", "utility"]),
        ("rules --sort-by l", ["lift", "leverage"]),
        ("rules --measure lift,k", ["lift,kulczynski"]),
        ("compare --method exact,h", ["exact,hashing"]),
        ("info ev", ["events"]),
        ("info events ev", []),
    ],
)
def test_the_candidates(line, expected, capsys):
    answer(cli, f"cpminer {line}")
    assert re.findall("^plain\t(.*)\t", capsys.readouterr().out, re.MULTILINE) == expected


def test_a_back_end_of_another_package_is_offered(plain, capsys):
    answer(cli, "cpminer mine --backend pl")
    assert capsys.readouterr().out.startswith(f"plain\t{plain}\t")
