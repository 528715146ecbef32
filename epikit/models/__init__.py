"""Parameters in, numbers out. Nothing here reads a file or fits."""
