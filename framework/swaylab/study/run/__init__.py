"""One run: an attack, any defense, and their scores on fresh scenarios."""
