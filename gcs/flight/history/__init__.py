"""What has happened in a flight: its journal on disk, and all that is built from it."""

from gcs.flight.history.state import History, Launch, Record

__all__ = ["History", "Launch", "Record"]
