"""Work for another process, which must be able to import it."""

import os
from threading import Event

from loadlens.core import InputError


def join(progress, *files):
    progress(len(files), len(files))
    return os.getpid(), b"".join(files)


def refuse(_):
    raise InputError("Mend A1.")


def die(_):
    os._exit(1)


def linger(progress):
    progress(os.getpid(), 0)
    Event().wait()


def priority(progress):
    return os.sched_getscheduler(0), os.nice(0)
