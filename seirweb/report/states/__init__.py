"""Every stored state side by side: a headline, a tile map and a ranking."""
