"""The double description in many dimensions, where each ray lies on a large share of the constraints."""
