"""pandapower networks, as `pandapower.to_json` writes them."""
