"""The files that operators bring, and those that their tools open."""
