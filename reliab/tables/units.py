"""Units as headers write them."""

# Within each kind, every unit has another size.
_KINDS = (
    {"km", "m", "dm", "cm", "mm", "ft", "in", "yd", "mi"},
    {"m/s", "0.1m/s", "cm/s", "km/h", "kt", "bft", "m/d", "ft/s", "mph"},
    {"m3/s", "l/s", "m3/h", "m3/d", "ft3/s"},
    {"m3/s/m", "l/s/m"},
    {"pa", "kpa", "mpa", "hpa", "bar", "psi", "psf"},
    {"n", "kn", "mn"},
    {"n/m", "kn/m", "mn/m"},
    {"s", "min", "h", "d"},
    {"°", "rad"},
)
_SPELLINGS = {
    spelling: unit
    for unit, spellings in {
        "m": "meter meters metre metres",
        "cm": "centimeter centimeters centimetre centimetres",
        "mm": "millimeter millimeters millimetre millimetres",
        "ft": "feet foot voet",
        "in": "inch inches",
        "km/h": "km/u",
        "kt": "knots knopen",
        "ft3/s": "cfs",
        "kpa": "kn/m2",
        "h": "uur",
        "°": "deg degrees graden graad",
    }.items()
    for spelling in spellings.split()
}


def normal_unit(unit: str) -> str:
    """A unit in one spelling, without spacing, letter case or datum: `cm + NAP` is `cm`."""
    unit = unit.lower().replace(" ", "").replace("²", "2").replace("³", "3").replace("^", "").replace(",", ".")
    unit = unit.removesuffix("nap").removesuffix("msl").removesuffix("t.o.v.").removesuffix("+")
    return _SPELLINGS.get(unit, unit)


def differ_in_size(first: str, second: str) -> bool:
    """Whether two units are known to measure the same thing on another scale, as cm and m+NAP do."""
    units = set(map(normal_unit, (first, second)))
    return len(units) == 2 and any(units <= kind for kind in _KINDS)
