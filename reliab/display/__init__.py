"""Plain table and line blocks, in which an answer describes itself, and their printing."""
