"""Time and peak memory of the whole book on two cores, for the first release and for this tree.

A first build starts with every cache empty, numba's too. Building again with no code changed is the work
after a change of prose. Usage: python benchmarks/build.py [PROFILE]...
"""

import sys
import tempfile
from pathlib import Path

from processes import measure, show
from release import libraries


def main() -> None:
    results, profiles = {}, sys.argv[1:] or ["standard"]
    with tempfile.TemporaryDirectory() as scratch:
        versions = libraries(Path(scratch))
        for profile in profiles:
            for names in (("today", "again"), ("release",)):
                folder = Path(tempfile.mkdtemp(dir=scratch))
                places = {"GOLDVOL_CACHE": folder / "cache", "NUMBA_CACHE_DIR": folder / "compiled"}
                places["PYTHONPATH"] = versions[names[0]]
                for name in names:
                    command = ["build", "--profile", profile, "--jobs", "2"]
                    results[f"{profile}, {name}"] = measure(command, folder, places)
    show(results)
    for profile in profiles:
        ratio = results[f"{profile}, today"][0] / results[f"{profile}, release"][0]
        print(f"{profile}: today's cold build takes {ratio:.2f} of the release's time")


if __name__ == "__main__":
    main()
