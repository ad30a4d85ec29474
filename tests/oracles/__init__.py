"""Independent ways to the numbers that relkit and the notebooks compute. None imports relkit."""
