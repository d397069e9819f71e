"""What every exchangeable part of the model declares."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Equations:
    @property
    def needs(self) -> tuple[str, ...]:
        """Its parameters: those in `priors/` whose `needs` these words satisfy."""
        return ()

    @property
    def unread(self) -> tuple[str, ...]:
        """Parameters that those words bring, but that it does without."""
        return ()

    @property
    def limits(self) -> dict[str, str]:
        """State that turns above 0 once a floor or limit is met, and how to tell the reader.

        Each text completes the sentence "In 12 of 1,000 draws …". A run counts these draws.
        """
        return {}

    @property
    def units(self) -> dict[str, str]:
        """Of the variables that it adds to `trajectories()`, by name."""
        return {}
