"""Projects of Deltares's D-Stability (.stix): reading them, and the command `reliab stability`."""
