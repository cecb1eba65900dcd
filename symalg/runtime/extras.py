"""Importing the libraries that only an extra installs."""

from importlib import import_module
from types import ModuleType

from symalg.errors import InputError


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Return the module, or say how to install it. ``purpose`` is the message's subject."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs {module.partition('.')[0]}, from symalg's extra '{extra}': "
            f'run pip install ".[{extra}]" in the source folder ({error})'
        ) from error
