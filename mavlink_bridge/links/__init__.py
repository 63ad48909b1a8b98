"""Bytes and frames: ports, signing, logs, and the links on which a vehicle is heard."""
