"""What every layer rests on: errors, array types, checked settings and the registry."""
