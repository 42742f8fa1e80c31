"""The county's whole year, fitted by ESMDA, and what-ifs on the contact that it regained."""

__all__: list[str] = []
