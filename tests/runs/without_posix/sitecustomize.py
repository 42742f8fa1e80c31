"""On PYTHONPATH, this hides from every Python process what Windows lacks. It is a simulation."""

import os
import select
import signal
import sys
import warnings

import psutil  # noqa: F401  Its Linux half needs these, and Windows uses another.

for module in ("fcntl", "grp", "pty", "pwd", "resource", "termios"):
    sys.modules[module] = None
for name in ("fork", "forkpty", "register_at_fork", "nice", "pwrite", "sched_getaffinity"):
    delattr(os, name)
del select.poll, signal.alarm, signal.SIGALRM
warnings.filterwarnings("ignore", "only soft file lock")  # Windows has locks of its own.
