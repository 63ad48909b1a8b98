"""Data that is installed with Sortie: example scenarios, drone presets and the icon."""
