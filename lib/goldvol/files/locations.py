"""Where the book's own files and the user's cache are."""

import os
from pathlib import Path

import platformdirs

from goldvol.errors import InputError

PACKAGE = Path(__file__).resolve().parents[1]


def project_root() -> Path:
    """The folder with `book/`, `notebooks/` and `data/`: inside an installed wheel, else the checkout."""
    packaged = PACKAGE / "_project"
    return packaged if packaged.is_dir() else PACKAGE.parents[1]


def cache_folder() -> Path:
    """The user's cache folder, or the one that `GOLDVOL_CACHE` names."""
    return Path(os.environ.get("GOLDVOL_CACHE") or platformdirs.user_cache_dir("goldvol"))


def stored_folder() -> Path:
    """Results that take too long for a build."""
    return project_root() / "data" / "stored"


def derived_tables() -> dict[str, Path]:
    """The files of `data/derived` and `data/stored` by name. Those in `GOLDVOL_DATA` take precedence."""
    folders = [project_root() / "data" / "derived", stored_folder()]
    if own := os.environ.get("GOLDVOL_DATA"):
        if not Path(own).is_dir():
            raise InputError(f"GOLDVOL_DATA names {own}, which is not a folder.")
        folders.append(Path(own))
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.csv"))}


def own_tables() -> set[str]:
    """The names of the tables that come from the user's `GOLDVOL_DATA` folder."""
    shipped = (project_root() / "data" / "derived", stored_folder())
    return {name for name, path in derived_tables().items() if path.parent not in shipped}


def published_tables() -> dict[str, Path]:
    return {path.stem: path for path in sorted((project_root() / "data" / "published").glob("*.csv"))}
