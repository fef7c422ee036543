"""One result file: looking at its channels, editing them and saving them."""

from loadlens.core.workbench.recording import Recording
from loadlens.core.workbench.timeline import UnevenStepsError

__all__ = ["Recording", "UnevenStepsError"]
