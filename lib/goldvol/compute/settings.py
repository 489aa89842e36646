"""How much to compute, from which seed, and where."""

from dataclasses import dataclass, field
from typing import TypeVar

from goldvol.compute.runner import Runner
from goldvol.errors import InputError

PROFILES = ("quick", "standard", "paper")
Choice = TypeVar("Choice")


@dataclass(frozen=True)
class Settings:
    """A profile changes the amount of computation, never the data."""

    profile: str = "standard"
    seed: int = 0
    runner: Runner = field(default_factory=Runner.from_environment)

    def __post_init__(self) -> None:
        if self.profile not in PROFILES:
            raise InputError(
                f"There is no profile named {self.profile!r}. Choose from: {', '.join(PROFILES)}."
            )

    def choose(self, *, quick: Choice, standard: Choice, paper: Choice) -> Choice:
        return {"quick": quick, "standard": standard, "paper": paper}[self.profile]
