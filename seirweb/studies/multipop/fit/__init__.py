"""Calibration: the priors, ESMDA's stages and the quality of the fit."""

__all__: list[str] = []
