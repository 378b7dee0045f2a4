"""The gateway: takes turns over HTTP, queues them, and hands out the results."""

from tonfall_gateway.app import create_app

__all__ = ["create_app"]
