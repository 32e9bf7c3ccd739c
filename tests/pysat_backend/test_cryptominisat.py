import os
import signal
import subprocess
import sys

import pytest

import cpminer as cm
from pysat_backend import cryptominisat


def test_a_solver_starts_empty_in_a_process_that_was_used_before():
    for literal in (1, -1):
        solver = cryptominisat.CryptoMiniSat()
        solver.add_clause([literal])
        assert solver.solve([], 10)
        assert solver.model[1] == (literal > 0)
        del solver


def test_the_death_of_its_process_is_an_error_and_the_next_solver_works():
    solver = cryptominisat.CryptoMiniSat()
    assert solver.solve([], 10)
    solver._server._process.kill()
    with pytest.raises(cm.BackendError, match="CryptoMiniSat ended"):
        solver.solve([], 10)
    del solver
    assert cryptominisat.CryptoMiniSat().solve([], 10)


@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal to a process group")
def test_one_ctrl_c_stops_hashing_and_prints_nothing_stray(tmp_path):
    (tmp_path / "b.txt").write_text(" ".join(map(str, range(20))) + "\n")
    arguments = ["sample", "itemsets", "b.txt", "-n1000000", "--method=hashing", "--backend=sat", "-j1", "--to=spmf"]
    command = [sys.executable, "-u", "-m", "cpminer", *arguments]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True, start_new_session=True) as process:
        lines = [process.stdout.readline()]
        os.killpg(process.pid, signal.SIGINT)
        lines += process.communicate(timeout=60)[0].splitlines()
    assert process.returncode == 130
    assert all("#SUP" in line for line in lines)
