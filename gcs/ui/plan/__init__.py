"""Step 2: planning, and looking at the plan."""
