"""The map's background: tiles from a server or a file."""
