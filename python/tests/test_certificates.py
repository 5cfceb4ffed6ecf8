import subprocess
import sys

import pytest

import nnfc


def test_a_certificate_is_that_of_the_command(tmp_path):
    source, own, other = (tmp_path / name for name in ("f.cnf", "own.scpog", "other.scpog"))
    source.write_text("p cnf 4 2\n1 2 3 0\n-1 2 3 0\n")
    assert nnfc.read(source).compile(certify=own).count() == 12
    subprocess.check_output([sys.executable, "-m", "nnfc", "count", source, "--certify", other])
    assert own.read_text().startswith("r ") and own.read_text() == other.read_text()


def test_a_certificate_takes_no_executor(tmp_path):
    a, b = nnfc.bools("a b")
    with pytest.raises(nnfc.InputError, match="one process"):
        (a | b).compile(certify=tmp_path / "p.scpog", executor=object())
