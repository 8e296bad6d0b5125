"""Problem files and saved results."""
