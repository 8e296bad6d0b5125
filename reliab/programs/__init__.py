"""Outside programs as part of a limit state: their files, their runs, and the journal of those."""
