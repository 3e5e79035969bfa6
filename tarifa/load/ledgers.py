"""Monthly ledgers and balances, added up to the years that the studies use."""

from tarifa.warehouse.build import Build


def roll_up_ledgers(build: Build) -> None:
    """The yearly files need nothing."""
