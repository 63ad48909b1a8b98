"""One sortie in the air: who flies it, how it is watched, and the orders that it takes."""
