"""The applications as single calls: state, solve and read back."""
