"""The search for share ranges that both orders use: sample weighted sums, then climb."""
