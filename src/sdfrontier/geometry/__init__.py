"""The complex of ties and bounds in rationals: its cells and edges, and which are efficient."""
