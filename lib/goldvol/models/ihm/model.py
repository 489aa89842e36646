"""IHM-HAR and IHMC-HAR as forecasting models."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from goldvol.errors import FitError, InputError
from goldvol.models.base import Fit, Floats, Forecast, column_arrays, day_label
from goldvol.models.design import (
    Term,
    Training,
    cascade,
    longest_lag,
    require_iterable,
    term_columns,
    training_rows,
)
from goldvol.models.ihm.chain import Chain, carried_state, thinning
from goldvol.models.ihm.predictive import (
    Mixture,
    carry_forward,
    last_regime_chances,
    observe,
    predictive,
    simulate_log_targets,
)
from goldvol.models.ihm.priors import Priors, Scaling
from goldvol.models.ihm.sampler import Draws, Sample, State, cold_start, prepare, run

CARRIED_BLOCK = 155
COLD_BLOCK = 5
ITERATED_MARGIN = 2.0


@dataclass(frozen=True)
class IhmHar:
    r"""A HAR regression whose parameters switch between any number of regimes.

    .. math:: \log RV_{t+1:t+h} = z_t' \beta_{s_t} + u_t, \qquad u_t \sim N(0, \sigma^2_{s_t})

    The regime :math:`s_t` is a Markov chain with a sticky hierarchical Dirichlet process prior.
    The number of regimes, both concentrations and the stickiness are learned.

    Parameters
    ----------
    terms
        The regressors :math:`z_t`, after the constant.
    switching
        ``"all"`` lets the coefficients and the variance switch together (IHM-HAR).
        ``"variance"`` holds the coefficients fixed (IHMC-HAR).
    chain
        How long the sampler runs.
    priors
        The priors. They do not depend on the units of the data.
    iterated
        Fit the one-day equation and simulate it forward, instead of fitting each horizon directly.
        Only terms in ``log(rv)`` can be iterated, and only under the real-time protocol.
        Simulated log RV stays within two residual standard deviations of the window's range.

    Examples
    --------
    >>> import goldvol
    >>> gold = goldvol.load("gold").loc["2014":"2015"]
    >>> forecast = goldvol.IhmHar().fit(gold, seed=1).forecast(gold)
    >>> forecast.variance > 0 and forecast.log_variance > 0
    True
    """

    terms: tuple[Term, ...] = cascade()
    switching: Literal["all", "variance"] = "all"
    chain: Chain = field(default_factory=Chain)
    priors: Priors = field(default_factory=Priors)
    iterated: bool = False

    def __post_init__(self) -> None:
        if self.switching not in ("all", "variance"):
            raise InputError(f"switching must be 'all' or 'variance'; it is {self.switching!r}.")
        if self.iterated:
            require_iterable(self.terms)

    @property
    def columns(self) -> tuple[str, ...]:
        return term_columns(self.terms)

    @property
    def block(self) -> int:
        return CARRIED_BLOCK if self.chain.carries else COLD_BLOCK

    def standardised(self, history: pd.DataFrame, horizon: int) -> tuple[Training, Scaling, Sample]:
        """The training rows, their scaling, and the standardised regression that the sampler sees."""
        training = training_rows(history, self.terms, 1 if self.iterated else horizon)
        scaling = Scaling.of(training.x, training.y)
        x, y = scaling.regressors(training.x), scaling.response(training.x, training.y)
        return training, scaling, prepare(x, y, common=self.switching == "variance")

    def fit(
        self, history: pd.DataFrame, horizon: int = 1, *, previous: Fit | None = None, seed: int = 0
    ) -> "IhmFit":
        """Sample the posterior, continuing the chain of `previous` where that is a fit of the same model."""
        training, scaling, sample = self.standardised(history, horizon)
        rng, priors = np.random.default_rng(seed), self.priors.values
        state = self._inherited(previous, training, horizon)
        if state is None:
            state, burn, sweeps = cold_start(rng, sample, priors), self.chain.burn, self.chain.draws
        else:
            burn, sweeps = self.chain.carried_burn, self.chain.carried_draws
        keep, thin = thinning(sweeps)
        state, draws = run(rng, sample, state, priors, burn=burn, keep=keep, thin=thin)
        if not (np.isfinite(state.coefficients).all() and np.isfinite(state.variances).all()):
            raise FitError("The sampler drew a value that is not finite.")
        return IhmFit(self, horizon, training, scaling, state, draws, seed)

    def _inherited(self, previous: Fit | None, training: Training, horizon: int) -> State | None:
        if not (self.chain.carries and isinstance(previous, IhmFit)):
            return None
        if (previous.model, previous.horizon, previous.training.labels) != (self, horizon, training.labels):
            return None
        return carried_state(previous.state, previous.training.days, training.days)


@dataclass(frozen=True)
class IhmFit:
    """Posterior draws of an `IhmHar`, in standardised units, and the state in which the chain stopped."""

    model: IhmHar
    horizon: int
    training: Training
    scaling: Scaling
    state: State
    draws: Draws
    seed: int

    def forecast(self, history: pd.DataFrame) -> Forecast:
        r"""The posterior predictive forecast from the last day of `history`.

        The predictive distribution of the log target has Student-t tails, so the target itself has no
        mean. The point forecast is :math:`\exp(m + s^2/2)`, from the moments of the log. An iterated
        forecast takes these moments from simulated paths, and its density is the normal one with them.
        """
        x = self.training.latest(history)
        chances = self._regime_chances(history)
        if self.model.iterated and self.horizon > 1:
            mixture = self._iterated(history, chances)
        else:
            mixture = predictive(self.draws, self.scaling, chances, x)
        mean, variance = mixture.mean, mixture.variance
        return Forecast(float(np.exp(mean + variance / 2)), mean, variance, mixture.log_density, self._flag)

    def _regime_chances(self, history: pd.DataFrame) -> Floats:
        """Take the regime from the last training row to the last row of `history`.

        Rows whose targets have been completed since the fit update it. Over the rest it is carried forward.
        """
        last_trained = self.training.days[-1]
        first_new = int(history.index.searchsorted(last_trained, side="right"))
        if first_new == len(history):
            raise InputError(
                f"This fit was trained up to {day_label(last_trained)}, so it cannot forecast from "
                f"{day_label(history.index[-1])}. Iterated IHM forecasts need the real-time protocol."
            )
        target_days = 1 if self.model.iterated else self.horizon
        known = range(max(first_new, longest_lag(self.training.terms) - 1), len(history) - target_days)
        chances, reached = last_regime_chances(self.draws), first_new - 1
        series = column_arrays(history, self.model.columns) if known else {}
        for row in known:
            target = series["rv"][row + 1 : row + 1 + target_days].mean()
            x = self.training.regressors(series, row)
            chances = carry_forward(self.draws, chances, row - reached)
            chances, reached = observe(self.draws, self.scaling, chances, x, math.log(target)), row
        return carry_forward(self.draws, chances, len(history) - 1 - reached)

    def _iterated(self, history: pd.DataFrame, chances: Floats) -> Mixture:
        terms = self.training.terms
        recent_rv = column_arrays(history, ("rv",))["rv"][-longest_lag(terms) :]
        rng = np.random.default_rng([self.seed, 1])
        seen, margin = self.training.y, ITERATED_MARGIN * self.scaling.residual_sd
        bounds = (seen.min() - margin, seen.max() + margin)
        targets = simulate_log_targets(
            rng, self.draws, self.scaling, chances, terms, recent_rv, self.horizon, bounds
        )
        return Mixture(np.ones(1), np.array([targets.mean()]), np.array([targets.var()]))

    @cached_property
    def _flag(self) -> str:
        full = len(np.unique(self.state.regimes)) == self.model.priors.room
        return "; ".join(filter(None, [self.training.flag, "no room for more regimes" if full else ""]))
