"""Reading and writing tables and PRISM files."""
