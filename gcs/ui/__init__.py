"""The window. It is the only part of Sortie that imports Qt."""
