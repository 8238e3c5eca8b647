"""The shipped board profiles."""
