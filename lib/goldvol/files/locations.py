"""Where the book's own files and the user's cache are."""

import os
from pathlib import Path

import platformdirs

PACKAGE = Path(__file__).resolve().parents[1]


def project_root() -> Path:
    """The folder with `book/`, `notebooks/` and `data/`: inside an installed wheel, else the checkout."""
    packaged = PACKAGE / "_project"
    return packaged if packaged.is_dir() else PACKAGE.parents[1]


def cache_folder() -> Path:
    """The user's cache folder, or the one that `GOLDVOL_CACHE` names."""
    return Path(os.environ.get("GOLDVOL_CACHE") or platformdirs.user_cache_dir("goldvol"))
