"""Styles, scripts and the demo campaign."""

from pathlib import Path

ASSETS = Path(__file__).parent
DEMO = ASSETS / "demo"
