"""Rerun every performance claim beside its peer. Names choose some of the benchmarks.

Run it on a machine that does nothing else. It needs the peer programs and the public data.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SCRIPTS = {
    path.stem.removeprefix("benchmark_"): path
    for path in sorted(Path(__file__).resolve().parent.glob("benchmark_*.py"))
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"some of {', '.join(SCRIPTS)}")
    names = parser.parse_args().names or list(SCRIPTS)
    if unknown := set(names) - set(SCRIPTS):
        parser.error(f"there is no benchmark {unknown.pop()}")
    missed = []
    for name in names:
        print(f"\n== {name}", flush=True)
        started = time.perf_counter()
        # An empty folder, so that no result of an earlier run is taken up.
        with tempfile.TemporaryDirectory() as folder:
            if subprocess.run([sys.executable, SCRIPTS[name]], cwd=folder).returncode:
                missed.append(name)
        print(f"== {name} took {time.perf_counter() - started:.0f} s", flush=True)
    print(f"\nclaims missed in: {', '.join(missed)}" if missed else "\nevery claim is met")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
