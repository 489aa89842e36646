import os

import pytest

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--profile", help="The profile in which the chapters' visible cells are run.")


@pytest.fixture(scope="session", autouse=True)
def _private_environment(tmp_path_factory: pytest.TempPathFactory, pytestconfig: pytest.Config) -> None:
    """Tests neither read nor fill the user's cache. Those of the built book do, as its reader would."""
    kept = {"GOLDVOL_BOOK", "GOLDVOL_CACHE"}
    if pytestconfig.option.markexpr != "book":
        os.environ["GOLDVOL_CACHE"] = str(tmp_path_factory.mktemp("cache"))
    for variable in [name for name in os.environ if name.startswith("GOLDVOL_") and name not in kept]:
        del os.environ[variable]
    os.environ.update(GOLDVOL_JOBS="1", MPLBACKEND="agg")
