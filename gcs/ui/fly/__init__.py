"""Step 3: flying, and replaying a flight."""
