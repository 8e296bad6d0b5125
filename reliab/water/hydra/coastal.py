"""The coastal water systems, and the WBI2017 statistics that belong to each."""

from dataclasses import dataclass

from reliab.water.hydra.place import Place

# Per station: its folder, and its name in the file's name.
_STATIONS = {
    "vlissingen": ("Vlissingen", "Vlissingen"),
    "hansweert": ("Hansweert", "Hansweert"),
    "os11": ("Oosterschelde", "OS11"),
    "hoek_van_holland": ("Hoek van Holland", "HoekvanHolland"),
    "ijmuiden": ("IJmuiden", "IJmuiden"),
    "den_helder": ("Den Helder", "DenHelder"),
    "den_oever": ("Den Oever", "DenOeverBuiten"),
    "harlingen": ("Harlingen", "Harlingen"),
    "west_terschelling": ("West-Terschelling", "WestTerschelling"),
    "lauwersoog": ("Lauwersoog", "Lauwersoog"),
    "huibertgat": ("Huibertgat", "Huibertgat"),
    "delfzijl": ("Delfzijl", "Delfzijl"),
}
_NORTH = ("den_helder", "den_oever", "harlingen", "west_terschelling")
# Per region: the stations of all its triangles, and its wind directions.
_REGIONS = {
    "western-scheldt": (("vlissingen", "hansweert"), "Westerschelde/KansenWindrichting_WS"),
    "wadden-sea": ((*_NORTH, "lauwersoog", "huibertgat", "delfzijl"), "Waddenzee/KansenWindrichting_WZ"),
    "holland-coast": (
        ("vlissingen", "os11", "hoek_van_holland", "ijmuiden", *_NORTH),
        "Hollandse Kust/KansenWindrichting_Kust",
    ),
}


@dataclass(frozen=True)
class CoastalSystem:
    """A stretch of coast. `station` gives `sea_level`; `wind` and `spread` are the stems of file names."""

    name: str
    region: str
    station: str
    wind: str
    spread: str
    tried: bool = True

    @property
    def stations(self) -> dict[str, str]:
        return {}

    def site_lines(self, place: Place) -> list[str]:
        return [
            f'region = "{self.region}"  # the triangles that give the local water level',
            "correction = 0.0  # m, on the local water level, beside the database's own",
        ]

    def sections(self, place: Place) -> str:
        find = place.find
        stations, directions = _REGIONS[self.region]
        levels = "\n".join(
            f"{name} = " + find("Zeewaterstand/{}/CondPov{}_12u_zichtjaar2017_metOnzHeid.txt".format(*_STATIONS[name]))
            for name in dict.fromkeys([self.station, *stations])
        )
        return f"""\
[model]
kind = "coast"
sea_level_rise = 0.0  # m, since 2017
# The probability of each wind sector
directions = {find(f"Windrichting/{directions}_2017.txt")}
# Potential wind speed given the sector, statistical uncertainty included
wind_speed = {find(f"Windsnelheid/{self.wind}_2017_metOnzHeid.txt")}
# The spread of the correlation between sea level and wind speed, per sector
s = {find(f"Sigmafunctie/{self.spread}_2017.txt")}
exact_marginal = true  # the correlation leaves the wind's own distribution as it is

# Sea level given the sector, statistical uncertainty included. A location uses three stations at most.
[model.sea_level]
{levels}
"""


_TERSCHELLING = "West-Terschelling/Ovkanswind_West Terschelling"

SYSTEMS = {
    9: CoastalSystem(
        "Wadden Sea East", "wadden-sea", "lauwersoog", _TERSCHELLING, "Waddenzee Oost/VS_sigmafunctie_WZ_oost"
    ),
    10: CoastalSystem(
        "Wadden Sea West", "wadden-sea", "harlingen", _TERSCHELLING, "Waddenzee West/VS_sigmafunctie_WZ_west"
    ),
    11: CoastalSystem(
        "Holland coast North",
        "holland-coast",
        "den_helder",
        "De Kooy/Ovkanswind_de Kooy",
        "Hollandse Kust Noord/VS_sigmafunctie_Kust_Noord",
        tried=False,
    ),
    12: CoastalSystem(
        "Holland coast Central",
        "holland-coast",
        "ijmuiden",
        "IJmuiden/Ovkanswind_IJmuiden",
        "Hollandse Kust Midden/VS_sigmafunctie_Kust_Midden",
    ),
    13: CoastalSystem(
        "Holland coast South",
        "holland-coast",
        "hoek_van_holland",
        "Hoek van Holland/Ovkanswind_Hoek van Holland",
        "Hollandse Kust Zuid/VS_sigmafunctie_Kust_Zuid",
    ),
    15: CoastalSystem(
        "Western Scheldt",
        "western-scheldt",
        "vlissingen",
        "Vlissingen/Ovkanswind_Vlissingen",
        "Westerschelde/VS_sigmafunctie_WS",
    ),
}
"""By the number that a database has in General.GeneralId."""
