"""What the reader sees: diagrams, plots, tables, explorers and feedback on exercises."""
