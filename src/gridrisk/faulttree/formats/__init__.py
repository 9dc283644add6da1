"""The readers of TOML, Galileo and Open-PSA trees."""
