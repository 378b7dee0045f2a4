"""The oldest Redis that the queue runs on, and the refusal of an older one."""

import re
from contextlib import suppress

from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

from tonfall._server.queue import layout
from tonfall.turn import TonfallError

OLDEST = "6.2"


def is_recent(version: str) -> bool:
    """Whether a version such as `7.0.15` is `OLDEST` or later."""
    found, oldest = ([int(part) for part in re.findall(r"\d+", text)] for text in (version, OLDEST))
    return found >= oldest


def refuse_old_redis(url: str) -> None:
    """A server that is away, or does not tell its version, passes: the services wait for the former."""
    options = layout.connection_options(2) | {"retry": Retry(NoBackoff(), 0)}
    with suppress(RedisError, ValueError), Redis.from_url(url, **options) as redis:
        version = str(redis.info("server").get("redis_version", OLDEST))
        if not is_recent(version):
            raise TonfallError(
                "bad_setup",
                f"the Redis in TONFALL_REDIS_URL has version {version}, and Tonfall needs {OLDEST} or later; "
                "upgrade it, or leave the setting out and let `tonfall up` start its own",
            )
