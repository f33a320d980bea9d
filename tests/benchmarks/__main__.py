"""`make bench`: run the cases that are named, or the usual ones, and print a Markdown table."""

import argparse
import os
import platform

import psutil

from tests.benchmarks.cases import CASES, USUAL

parser = argparse.ArgumentParser(prog="make bench", description=__doc__)
parser.add_argument("cases", nargs="*", help=", ".join(CASES))
names = parser.parse_args().cases or [case.__name__ for case in USUAL]
if unknown := set(names) - set(CASES):
    parser.error(f"unknown case {min(unknown)}; choose from {', '.join(CASES)}")

memory = psutil.virtual_memory().total / 2**30
print(f"{os.cpu_count()} cores, {memory:.0f} GiB, Python {platform.python_version()}\n")
print("| Case | usagemart | Beside | Result | Target | |\n|---|---|---|---|---|---|", flush=True)
for name in names:
    for *cells, is_met in CASES[name]():
        verdict = {True: "met", False: "**missed**", None: ""}[is_met]
        print(f"| {' | '.join(cells)} | {verdict} |", flush=True)
