"""What can go wrong with a channel, and how its records show it."""
