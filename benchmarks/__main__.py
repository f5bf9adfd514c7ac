"""Run the benchmarks. Exits 1 if one misses its target."""

import argparse
import importlib
import json
import os
import pkgutil
import sys

import benchmarks
from benchmarks.harness import Benchmark


def all_benchmarks() -> dict[str, Benchmark]:
    names = [module.name for module in pkgutil.iter_modules(benchmarks.__path__) if module.name != "__main__"]
    modules = (importlib.import_module(f"benchmarks.{name}") for name in names)
    return {found.name: found for module in modules for found in getattr(module, "BENCHMARKS", ())}


def target(benchmark: Benchmark) -> str:
    limits = (("at least", benchmark.at_least), ("at most", benchmark.at_most))
    return " and ".join(f"{words} {limit:g}" for words, limit in limits if limit is not None)


def main() -> int:
    # Workers compute on one thread each. This must be set before NumPy is imported.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    known = all_benchmarks()
    parser = argparse.ArgumentParser(prog="./run bench", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(known)}; default: all")
    parser.add_argument("--format", choices=["text", "json"], default="text")
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in known]:
        parser.error(f"no benchmark is called {unknown[0]}; choose from {', '.join(known)}")

    rows = []
    for benchmark in (known[name] for name in options.names or known):
        found = benchmark.measure()
        met, goal = benchmark.is_met_by(found), target(benchmark)
        rows.append(
            {"name": benchmark.name, "ratio": found.ratio, "target": goal, "met": met, "detail": found.detail}
        )
        print(
            f"{'ok  ' if met else 'MISS'} {benchmark.name}: {found.ratio:.2f} {benchmark.meaning} "
            f"({goal}). {found.detail}",
            file=sys.stdout if options.format == "text" else sys.stderr,
            flush=True,
        )
    if options.format == "json":
        print(json.dumps(rows, indent=2))
    return 0 if all(row["met"] for row in rows) else 1


sys.exit(main())
