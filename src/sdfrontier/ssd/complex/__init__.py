"""The complex of ties and bounds, on which the walk, the certificate and the results all build."""
