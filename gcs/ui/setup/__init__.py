"""Step 1: the job, the fleet and the places."""
