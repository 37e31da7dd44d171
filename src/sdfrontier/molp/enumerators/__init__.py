"""The extreme rays of a cone that is given by inequalities, one after another."""
