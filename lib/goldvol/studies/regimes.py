"""The regimes of Luo et al.'s Figures 1 and 2, and the chain lengths of each profile."""

from goldvol.models.ihm.chain import Chain
from goldvol.studies.settings import Settings

PAPER_CHAIN = Chain(burn=5000, draws=10_000, carried_burn=0, carried_draws=0)


def chain_for(settings: Settings) -> Chain:
    """The chain for out-of-sample forecasts: carried between origins, except in the ``paper`` profile."""
    return settings.choose(
        quick=Chain(burn=150, draws=30, carried_burn=2, carried_draws=6),
        standard=Chain(burn=600, draws=100, carried_burn=8, carried_draws=32),
        paper=PAPER_CHAIN,
    )
