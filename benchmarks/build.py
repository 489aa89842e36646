"""Time and peak memory of the whole book from empty caches, and of building it again with no code changed.

The second is the work after a change of prose. Usage: python benchmarks/build.py [PROFILE]...
"""

import sys
import tempfile
from pathlib import Path

from processes import measure, show


def main() -> None:
    results = {}
    for profile in sys.argv[1:] or ("quick", "standard"):
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            caches = {"GOLDVOL_CACHE": folder / "cache", "NUMBA_CACHE_DIR": folder / "compiled"}
            for name in (profile, f"{profile}, again"):
                results[name] = measure(["build", "--profile", profile, "--jobs", "2"], folder, caches)
    show(results)


if __name__ == "__main__":
    main()
