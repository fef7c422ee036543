"""What tests share: builders of workbooks and result files, and the place of the test data."""

from pathlib import Path

DATA = Path(__file__).parents[1] / "data"
