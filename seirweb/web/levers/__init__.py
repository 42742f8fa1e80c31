"""The levers of every study's page, drawn from the study's declaration. Internal."""

__all__: list[str] = []
