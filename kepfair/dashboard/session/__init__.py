"""What one browser is working on, and what its workspace keeps about each lottery."""

from kepfair.dashboard.session.state import Session

__all__ = ["Session"]
