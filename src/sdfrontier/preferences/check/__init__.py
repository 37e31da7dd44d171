"""Testing one portfolio for efficiency, and beating a benchmark."""
