"""The map: tiles, drawing, and the tools that edit on it."""
