"""Runs the benchmarks and prints a table. The exit status is 1 if a target is missed."""

import argparse
import asyncio
import importlib
import sys
from concurrent.futures import ProcessPoolExecutor

from benchmarks.report import Figure

NAMES = (
    *("wire", "fleet", "thousand", "publishing", "flat_out", "renewals", "core"),
    *("startup", "lists", "page", "history", "losses", "soak"),
)
_ONLY_BY_NAME = ("engines", "cluster")  # they need packages of their own


def _run(name: str) -> list[Figure]:
    figures: list[Figure] = asyncio.run(importlib.import_module(f"benchmarks.{name}").run())
    return figures


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", metavar="NAME", nargs="*", help=f"any of {', '.join(NAMES)}")
    names = parser.parse_args().names or NAMES
    if unknown := set(names) - {*NAMES, *_ONLY_BY_NAME}:
        parser.error(f"there is no benchmark {unknown.pop()}; choose from {', '.join(NAMES)}")
    print("| Work | Measured | Target | |\n|---|---|---|---|", flush=True)
    missed = False
    for name in names:
        with ProcessPoolExecutor(1) as fresh:  # so that none inherits another's memory
            figures = fresh.submit(_run, name).result()
        for figure in figures:
            verdict = {True: "met", False: "**missed**", None: ""}[figure.met]
            print(
                f"| {figure.what} | {figure.measured} | {figure.target} | {verdict} |", flush=True
            )
            missed |= figure.met is False
    return missed


if __name__ == "__main__":
    sys.exit(main())
