"""Finding, opening and re-executing the notebooks."""
