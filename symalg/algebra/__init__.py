"""Matrix *-algebras, seen through coefficient vectors."""
