"""Makes this folder a package, so that mypy can tell its compare.py from the one in benches/peers."""
