import os
import subprocess
import sys

import pytest

pty = pytest.importorskip("pty")


def test_work_without_news_still_shows_its_time(board, tmp_path):
    board(40).write(file := tmp_path / "board.cnf")
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "nnfc", file, "--passes", "ftab(target=obdd)", "--time-limit", "3"]
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=terminal, check=False)
    shown = os.read(screen, 1 << 16).decode()
    assert done.returncode == 3 and "working " in shown and "\r\x1b[Knote: not done" in shown
