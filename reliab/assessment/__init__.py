"""Requirements for flood defences, and assessment against them."""
