"""The workbench: the page at /."""

from fastapi import FastAPI


def add_workbench(app: FastAPI) -> None:
    """None yet."""
