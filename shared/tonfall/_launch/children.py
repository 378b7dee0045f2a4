"""The child processes of `tonfall up`: Redis, and the services."""

import ctypes
import gc
import logging
import os
import signal
import socket
import subprocess
import sys
import time
import traceback
from dataclasses import dataclass, field
from importlib import import_module
from typing import NoReturn, cast

from tonfall.stage import Settings
from tonfall.turn import TonfallError

STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP")
_PR_SET_PDEATHSIG = 1


@dataclass
class Child:
    """It has a session of its own, so Ctrl-C does not reach it: the parent stops each child in order."""

    name: str
    command: list[str]
    environment: dict[str, str] = field(default_factory=dict)
    descriptors: tuple[int, ...] = ()
    pid: int | None = None
    status: int | None = None

    def start(self) -> None:
        self.pid, self.status = self._spawn(), None

    def _spawn(self) -> int:
        self._process = subprocess.Popen(
            self.command,
            env=os.environ | self.environment,
            stdin=subprocess.DEVNULL,
            stdout=sys.stderr,
            pass_fds=self.descriptors,
            start_new_session=True,
            preexec_fn=_die_with_parent if sys.platform == "linux" else None,
        )
        return self._process.pid

    def _poll(self, pid: int) -> int | None:
        return self._process.poll()

    def ended(self) -> bool:
        if self.pid is not None and self.status is None:
            self.status = self._poll(self.pid)
        return self.pid is None or self.status is not None

    def signal(self, number: int) -> None:
        if self.pid is not None and not self.ended():
            os.kill(self.pid, number)

    def wait(self, deadline: float) -> None:
        """Kills the process if it is still there at the deadline, which is on `time.monotonic`."""
        while not self.ended():
            if time.monotonic() > deadline:
                self.signal(signal.SIGKILL)
            time.sleep(0.01)


class _Forked(Child):
    """Importing the web framework takes longer than loading most models, so the parent does it once."""

    def _spawn(self) -> int:
        import_module("tonfall._server.process")
        sys.stdout.flush()
        # Until the child has its own handlers, a signal would run the parent's clean-up in it.
        blocked = signal.pthread_sigmask(signal.SIG_BLOCK, [getattr(signal, name) for name in STOP_SIGNALS])
        if not (pid := os.fork()):
            self._serve()
        signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
        return pid

    def _serve(self) -> NoReturn:
        status = 1
        try:
            from setproctitle import setproctitle

            from tonfall._server.process import ServiceName, serve

            gc.freeze()  # the parent's objects must never close the descriptors that are reused here
            os.setsid()
            _die_with_parent()
            for name in STOP_SIGNALS:
                signal.signal(getattr(signal, name), signal.SIG_DFL)
            signal.pthread_sigmask(signal.SIG_SETMASK, [])
            os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
            os.dup2(2, 1)
            [kept] = self.descriptors
            os.closerange(3, kept)
            os.closerange(kept + 1, os.sysconf("SC_OPEN_MAX"))
            setproctitle(f"tonfall serve {self.name}")  # first: it looks for the arguments beside `environ`
            os.environ.update(self.environment)
            logging.getLogger().handlers.clear()
            logging.basicConfig(format="%(message)s")
            logging.getLogger("tonfall").setLevel(logging.INFO)
            serve(cast(ServiceName, self.name), socket.socket(fileno=kept), Settings.from_environment())
            status = 0
        except KeyboardInterrupt:
            status = 130
        except (TonfallError, OSError) as error:
            print(f"tonfall: {error}", file=sys.stderr, flush=True)
        except Exception:
            traceback.print_exc()
        finally:
            os._exit(status)

    def _poll(self, pid: int) -> int | None:
        ended, status = os.waitpid(pid, os.WNOHANG)
        return os.waitstatus_to_exitcode(status) if ended else None


def service(name: str, environment: dict[str, str], listener: int) -> Child:
    """macOS's system libraries do not outlive a fork, so each service starts anew there."""
    command = [sys.executable, "-P", "-m", "tonfall", "serve", name]
    return (_Forked if sys.platform == "linux" else Child)(name, command, environment, (listener,))


def _die_with_parent() -> None:
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGTERM))
