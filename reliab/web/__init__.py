"""The interactive page. The browser holds all state, and each request says what to solve."""
