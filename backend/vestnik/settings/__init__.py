"""The home folder, the environment, and the optional `vestnik.toml`."""
