"""Arrays in, numbers out: no database, files, HTTP or settings.

SciPy's larger parts take seconds to import, so they are reached as in `scipy.signal.butter`, which loads
them on first use.
"""
