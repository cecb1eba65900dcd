"""One module for each application: it states a problem and reads the solution back."""
