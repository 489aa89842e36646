import os

import pytest

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")


@pytest.fixture(scope="session", autouse=True)
def _private_environment(tmp_path_factory: pytest.TempPathFactory) -> None:
    """Tests and docstring examples neither read nor fill the user's cache."""
    for variable in [name for name in os.environ if name.startswith("GOLDVOL_") and name != "GOLDVOL_BOOK"]:
        del os.environ[variable]
    os.environ.update(GOLDVOL_CACHE=str(tmp_path_factory.mktemp("cache")), GOLDVOL_JOBS="1", MPLBACKEND="agg")
