"""The multi-population, age-stratified SEIR model of Fleurantin et al. Internal."""

__all__: list[str] = []
