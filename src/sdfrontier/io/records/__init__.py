"""Each kind of result as a record for the file containers, and back."""
