"""Redis and the seven services as child processes, for `tonfall up` and `tonfall demo`."""

import logging
import os
import signal
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from types import FrameType

import httpx
from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

from tonfall._launch.children import STOP_SIGNALS, Child, service
from tonfall._launch.redis_server import redis_command
from tonfall._server.redis_version import refuse_old_redis
from tonfall._server.sockets import INHERITED, LOOPBACK, address_of, listen
from tonfall.stage import Settings
from tonfall.turn import TonfallError
from tonfall.turn._document import STAGES

logger = logging.getLogger("tonfall")

_TIMEOUT = 180.0  # seconds for everything to become ready
_GRACE = 15.0  # seconds for a service to finish the turn in hand


@dataclass
class Services:
    addresses: dict[str, str]
    _children: list[Child]

    def restart_dead(self) -> None:
        for child in self._children:
            if child.ended():
                logger.warning("%s ended with status %d and is started again", child.name, child.status)
                child.start()


@contextmanager
def running_services(
    port: int, data: Path | None, host: str = LOOPBACK, scale: dict[str, int] | None = None
) -> Iterator[Services]:
    """Yields once all are ready. A signal to stop raises KeyboardInterrupt; no process outlives the block."""
    if os.name != "posix":
        raise TonfallError(
            "bad_setup", "local services need Linux or macOS; use docker compose, or `analyse`"
        )
    url = Settings.from_environment().redis_url
    if url and data:
        raise TonfallError(
            "bad_option", "--data is for a Redis of Tonfall's own, but TONFALL_REDIS_URL is set"
        )
    with ExitStack() as stack:
        stack.enter_context(_interruptible())
        sockets = {"gateway": stack.enter_context(listen(port, host))}
        sockets |= {stage: stack.enter_context(listen(0)) for stage in STAGES}
        redis: list[Child] = []
        if url is None:
            private = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="tonfall-")))
            lock = (stack.enter_context(_locked(data)),) if data else ()
            data = data.resolve() if data else private
            url = f"unix://{private / 'redis.sock'}"
            command = redis_command(private / "redis.sock", data, durable=bool(lock))
            redis.append(Child("redis", command, descriptors=lock))
        stack.enter_context(_started(redis))
        _await_redis(url, redis, data)
        refuse_old_redis(url)
        # One thread each: the stages' arrays are small, and seven thread pools would fight for the cores.
        shared = {"TONFALL_REDIS_URL": url, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        services = [
            service(name, {**shared, INHERITED: str(listener.fileno())}, listener.fileno())
            for name, listener in sockets.items()
            for _ in range((scale or {}).get(name, 1))
        ]
        stack.enter_context(_started(services))
        addresses = {name: address_of(listener) for name, listener in sockets.items()}
        _await_ready({name: _own_address(url) for name, url in addresses.items()}, redis + services)
        yield Services(addresses, redis + services)


@contextmanager
def _interruptible() -> Iterator[None]:
    def interrupt(number: int, frame: FrameType | None) -> None:
        _ignore_stop_signals()  # a second Ctrl-C must not cut the clean-up short
        raise KeyboardInterrupt

    before = {name: signal.signal(getattr(signal, name), interrupt) for name in STOP_SIGNALS}
    if before["SIGHUP"] == signal.SIG_IGN:  # as under nohup
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        yield
    finally:
        for name, handler in before.items():
            signal.signal(getattr(signal, name), handler)


def _ignore_stop_signals() -> None:
    for name in STOP_SIGNALS:
        signal.signal(getattr(signal, name), signal.SIG_IGN)


@contextmanager
def _locked(data: Path) -> Iterator[int]:
    """Two servers on one append-only file would ruin it. Redis inherits the lock, since it may end last."""
    import fcntl

    try:
        data.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock = (data / "lock").open("w")
    except OSError as error:
        raise TonfallError("bad_option", f"--data {data} cannot be used: {error.strerror}") from error
    with lock:
        for _ in range(30):
            with suppress(BlockingIOError):
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            time.sleep(0.1)
        else:
            raise TonfallError("bad_option", f"--data {data} is in use by another `tonfall up`")
        yield lock.fileno()


@contextmanager
def _started(children: list[Child]) -> Iterator[None]:
    try:
        for child in children:
            child.start()
        yield
    finally:
        _ignore_stop_signals()
        for child in children:
            child.signal(signal.SIGTERM)
        deadline = time.monotonic() + _GRACE
        for child in children:
            child.wait(deadline)


def _await_redis(url: str, own: list[Child], data: Path | None) -> None:
    deadline = time.monotonic() + (_TIMEOUT if own else 3)
    try:
        redis = Redis.from_url(url, protocol=2, socket_connect_timeout=2, retry=Retry(NoBackoff(), 0))
    except ValueError as error:
        raise TonfallError("bad_setup", "TONFALL_REDIS_URL is not of the form redis://HOST:PORT") from error
    with redis:
        while True:
            try:
                redis.ping()
                return
            except RedisError as error:
                if own and data and own[0].ended():
                    log = data / "redis.log"
                    last = log.read_text(errors="replace").splitlines()[-2:] if log.exists() else []
                    raise TonfallError("bad_setup", f"Redis could not start: {' '.join(last)}") from None
                if time.monotonic() > deadline:
                    which = "Redis" if own else "the Redis in TONFALL_REDIS_URL"
                    raise TonfallError("bad_setup", f"{which} does not answer: {error}") from None
            time.sleep(0.02)


def _await_ready(addresses: dict[str, str], children: list[Child]) -> None:
    deadline = time.monotonic() + _TIMEOUT
    with httpx.Client(timeout=1, trust_env=False) as client:
        for name, address in reversed(addresses.items()):
            while not _is_ready(client, address):
                if dead := [child.name for child in children if child.ended()]:
                    raise TonfallError("bad_setup", f"{dead[0]} could not start; its message is above")
                if time.monotonic() > deadline:
                    raise TonfallError("bad_setup", f"{name} was not ready after {_TIMEOUT:.0f} seconds")
                time.sleep(0.05)


def _own_address(address: str) -> str:
    return address.replace("//0.0.0.0:", f"//{LOOPBACK}:").replace("//[::]:", "//[::1]:")


def _is_ready(client: httpx.Client, address: str) -> bool:
    try:
        return client.get(f"{address}/readyz").is_success
    except httpx.HTTPError:
        return False
