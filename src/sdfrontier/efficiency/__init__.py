"""One portfolio or benchmark: is it dominated, and by what."""
