"""The book and the lecture decks, built from the stored notebooks."""
