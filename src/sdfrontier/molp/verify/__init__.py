"""The verifier. It reads an answer in the problem's own units, and shares no state with the methods."""
