"""Dutch hydraulics, a folder for each subject. Nothing outside it knows of sectors, trapezia or databases."""
