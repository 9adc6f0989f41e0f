"""A search leaves the interpreter to other threads, and Ctrl-C ends it."""

import subprocess
import sys

import pytest

# The groups cannot pass in the corridor, and the hall beside it has too many states to prove that.
SCRIPT = """
import signal, sys, threading, time
import numpy as np, veilpath

signal.signal(signal.SIGINT, signal.default_int_handler)
free = np.ones((30, 30), bool)
free[1] = False
trips = [[0, 0, 29, 0], [29, 0, 0, 0]] + [[x, 3, 29 - x, 29] for x in range(0, 30, 3)]
setting = dict(order="xy", map=veilpath.Map.grid(free=free), k=1, radius=1)

def press():
    while not is_searching():
        time.sleep(0.05)
    time.sleep(0.2)
    signal.raise_signal(signal.SIGINT)

def is_searching():
    frame = sys._current_frames()[threading.main_thread().ident]
    return frame.f_code.co_name == sys.argv[1]

threading.Thread(target=press, daemon=True).start()
try:
    print(getattr(veilpath, sys.argv[1])(trips, solver="lns", time_limit=60, **setting))
except KeyboardInterrupt:
    began = time.process_time()
    time.sleep(0.5)
    print("stopped" if time.process_time() - began < 0.05 else "still searching")
print(veilpath.plan(trips[:1], **setting).status)
"""


@pytest.mark.parametrize("function", ["plan", "solve"])
def test_another_thread_can_interrupt(function: str) -> None:
    command = [sys.executable, "-c", SCRIPT, function]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
    assert done.stdout.split("\n") == ["stopped", "solved", ""]
