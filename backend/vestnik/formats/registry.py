"""Every reader. A module of this package joins by holding a tuple named `FORMATS`."""

import importlib
import pkgutil
from functools import cache

from vestnik import formats
from vestnik.formats.base import Format, Source


@cache
def all_formats() -> tuple[Format, ...]:
    modules = pkgutil.walk_packages(formats.__path__, f"{formats.__name__}.")
    found = [f for module in modules for f in getattr(importlib.import_module(module.name), "FORMATS", ())]
    return tuple(sorted(found, key=lambda format: format.last_resort))


def recognise(source: Source) -> Format | None:
    return next((format for format in all_formats() if format.recognises(source)), None)
