"""Forecasting gold and oil volatility: realized measures, models, and honest out-of-sample evaluation."""

import sys
from importlib import import_module
from importlib.metadata import version
from typing import Any

from goldvol.aliases import OldModules
from goldvol.compute import code as _code  # noqa: F401  (notes the source now, so that the cache sees edits)

__version__ = version("goldvol")
sys.meta_path.append(OldModules())

# Loaded on first use, so that a worker or a command pays only for the libraries that it needs.
_PUBLIC = {
    "files.shipped": ("load", "load_published"),
    "files.prices": ("read_prices",),
    "files.daily": ("read_daily",),
    "measures.realized": ("realized_measures", "measure_days"),
    "measures.jumps": ("split_jumps",),
    "measures.ratios": ("trading_ratios",),
    "measures.entropy": ("entropy_weights", "entropy_index", "real_time_entropy_index"),
    "models.base": ("Forecast",),
    "models.design": ("Term", "cascade"),
    "models.har": ("Har",),
    "models.event_har": ("EventHar",),
    "models.garch": ("Garch",),
    "models.realized_garch": ("RealizedGarch",),
    "models.realized_process": ("RealizedGarchProcess",),
    "models.ihm.model": ("IhmHar",),
    "models.ihm.chain": ("Chain",),
    "models.ihm.priors": ("Priors",),
    "models.ihm.posterior": ("sample_regimes",),
    "evaluation.walk_forward": ("walk_forward",),
    "evaluation.losses": ("score_table", "daily_losses"),
    "evaluation.comparison": ("diebold_mariano", "model_confidence_set"),
    "evaluation.portfolio": ("Investor", "backtest"),
    "compute.runner": ("Runner",),
    "compute.settings": ("Settings",),
    "studies.derivation": ("derive_data",),
    "own_data.simulated_market": ("simulate_market",),
    "publish.build": ("build",),
    "publish.notebooks": ("copy_notebooks",),
    "own_data.report": ("report",),
    "errors": ("GoldvolError", "InputError", "FitError", "DataWarning"),
}
_HOMES = {name: module for module, names in _PUBLIC.items() for name in names}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'goldvol' has no attribute {name!r}")
    return getattr(import_module(f"goldvol.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
