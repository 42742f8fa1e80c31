"""SEIR by group with compliance, waning immunity and vaccination, after RIFTcov."""

__all__: list[str] = []
