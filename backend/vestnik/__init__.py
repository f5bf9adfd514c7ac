"""Vestnik: a seismic and infrasound data centre in one install.

The Python modules are internal. docs/interface.md lists what is public.
"""

__version__ = "0.1.0"
