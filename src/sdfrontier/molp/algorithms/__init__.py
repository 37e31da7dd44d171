"""The methods. Each takes a `Setting` and returns an `Image`."""
