"""Interior-point methods for block problems."""
