"""Official Dutch data: WBI load databases and Hydra-NL statistics."""
