"""Linear programs over the portfolios that dominate a given series of returns."""
