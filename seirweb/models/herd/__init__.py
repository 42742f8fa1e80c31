"""Ma et al.'s SEIR model of groups with unequal exposure."""

__all__: list[str] = []
