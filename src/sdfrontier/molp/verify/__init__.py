"""The verifier. It reads a problem and an answer in the problem's own units, and shares no state with a method."""
