"""An interior-point method that ends on the optimal face, for programs on which the simplex stalls."""
