"""All that is drawn over the tiles: the site, the plan and the flight."""
