"""Utility sets, potential optimality and elicitation."""

from typing import TYPE_CHECKING

from sdfrontier.runtime.lazy import lazy_names

if TYPE_CHECKING:
    from sdfrontier.preferences.alternatives import Alternatives as Alternatives
    from sdfrontier.preferences.dialogue import Dialogue as Dialogue
    from sdfrontier.preferences.dialogue import elicit as elicit
    from sdfrontier.preferences.elicitation import Elicitation as Elicitation
    from sdfrontier.preferences.elicitation import Step as Step
    from sdfrontier.preferences.lotteries import Lottery as Lottery
    from sdfrontier.preferences.lotteries import Statement as Statement
    from sdfrontier.preferences.simulated import exponential_utility as exponential_utility

_HOMES = {
    "Alternatives": "alternatives",
    "Dialogue": "dialogue",
    "Elicitation": "elicitation",
    "Lottery": "lotteries",
    "Statement": "lotteries",
    "Step": "elicitation",
    "elicit": "dialogue",
    "exponential_utility": "simulated",
}
__all__ = sorted(_HOMES)
__getattr__, __dir__ = lazy_names(__name__, _HOMES)
