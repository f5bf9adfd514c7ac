"""Records that arrive by themselves: SeedLink, pulls from FDSN centres, and watched folders."""
