"""Linear algebra in integers and rationals, and the conversions that it needs."""
