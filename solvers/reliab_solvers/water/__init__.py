"""Methods made for one model of the loads."""
