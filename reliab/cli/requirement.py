"""The command `reliab requirement`."""

import math
from typing import TYPE_CHECKING, Annotated, Any

import typer

from reliab.base.errors import InputError
from reliab.cli.options import Json
from reliab.cli.output import answer
from reliab.display.blocks import Block, Line, Table

if TYPE_CHECKING:
    from reliab.assessment.requirements import Requirement, Scenario

_SHORT_TRAJECTORY = 100.0  # m; less was probably meant in km, and would give too lenient a requirement


def _option(metavar: str, description: str) -> Any:
    return typer.Option(metavar=metavar, help=description, show_default=False)


def requirement(
    max_probability: Annotated[str, _option("P", "The norm of the trajectory per year, such as 1/10000.")],
    length_effect: Annotated[str | None, _option("N", "The length effect; or give --length.")] = None,
    length: Annotated[str | None, _option("L", "Of the trajectory in m, for N = 1 + a L / b.")] = None,
    a: Annotated[str | None, _option("SHARE", "The sensitive share of that length; 0.033 by default.")] = None,
    b: Annotated[str | None, _option("METRES", "An independent stretch; 50 by default.")] = None,
    omega: Annotated[str | None, _option("W", "The mechanism's share of the norm; 0.04 by default.")] = None,
    conditional: Annotated[
        str | None, _option("P", "The probability of flooding given a slide; 0.1 by default.")
    ] = None,
    scenario: Annotated[
        list[str] | None,
        _option("P:DAYS:LEVEL", "Probability, repair time and critical water level, in place of --conditional."),
    ] = None,
    exceedance: Annotated[
        list[str] | None, _option("LEVEL=P", "A point of the exceedance curve per year, for the scenarios.")
    ] = None,
    season_days: Annotated[str | None, _option("DAYS", "The high-water season; 182 by default.")] = None,
    slide_probability: Annotated[
        str | None, _option("P", "The slope's probability of a slide per year, for a verdict.")
    ] = None,
    as_json: Json = False,
) -> None:
    """The requirement on a slide in one cross-section, and its damage factors.

    --scenario and --exceedance can be repeated.
    """
    from reliab.assessment import requirements
    from reliab.base.values import frozen

    if (length_effect is None) == (length is None):
        raise InputError("give either --length-effect N, or --length L for N = 1 + a L / b.")
    if length is None and (a or b):
        raise InputError("--a and --b belong with --length. Leave them out, or give --length.")
    if scenario and conditional:
        raise InputError("the scenarios give the conditional probability. Leave out --conditional.")
    if bool(scenario) != bool(exceedance) or (season_days and not scenario):
        raise InputError("the sharpened requirement needs both --scenario P:DAYS:LEVEL and --exceedance LEVEL=P.")

    given = _numbers(omega=omega, conditional=conditional)
    scenarios = [_scenario(text) for text in scenario or []]
    if exceedance:
        season = _numbers(season_days=season_days)
        given["conditional"] = requirements.flooding_given_slide(scenarios, _curve(exceedance), **season)
    if length_effect is None:
        factor = requirements.length_effect(**_numbers(length=length, a=a, b=b))
    else:
        factor = _number(length_effect, "--length-effect")
    needed = requirements.requirement(_number(max_probability, "--max-probability"), factor, **given)

    record: dict[str, Any] = {
        "probability": needed.probability,
        "beta": needed.beta,
        "damage_factor_mohr_coulomb": needed.damage_factor_mohr_coulomb,
        "damage_factor_cssm": needed.damage_factor_cssm,
        "length_effect": factor,
        "conditional": needed.conditional,
        "flooding_probability": needed.flooding_probability,
        "met": None,
        "warnings": _warnings(needed, scenarios, **_numbers(length=length)),
    }
    report: list[Block] = [_table(needed, factor)]
    if slide_probability is not None:
        slide = _number(slide_probability, "--slide-probability")
        record["met"] = needed.is_met_by(slide)
        verdict = "meets" if record["met"] else "does not meet"
        flooding = slide * needed.conditional
        report.append(Line(f"A slide at {slide:.3g} per year (flooding: {flooding:.3g}) {verdict} the requirement."))
    answer(as_json, frozen(record), [*report, *(Line(text, "warning") for text in record["warnings"])])


def _table(needed: "Requirement", length_effect: float) -> Table:
    def probability(name: str, value: float) -> list[str]:
        return [name, f"{value:.3g}", f"1/{1 / value:,.0f}" if 1e-12 < value <= 0.1 else ""]

    def figure(name: str, value: float) -> list[str]:
        return [name, f"{value:.3f}" if math.isfinite(value) else "-", ""]

    rows = [
        figure("length effect N", length_effect),
        probability("flooding by a slide, per year, at most", needed.flooding_probability),
        probability("flooding given a slide", needed.conditional),
        probability("a slide, per year, at most", needed.probability),
        figure("β, at least", needed.beta),
        figure("damage factor, Mohr-Coulomb", needed.damage_factor_mohr_coulomb),
        figure("damage factor, CSSM", needed.damage_factor_cssm),
    ]
    return Table("Requirement for one cross-section", ["", "", ""], rows)


def _warnings(needed: "Requirement", scenarios: list["Scenario"], length: float = math.inf) -> list[str]:
    warnings = []
    if length < _SHORT_TRAJECTORY:
        warnings.append(f"The trajectory is only {length:g} m long. --length is in metres: write 10 km as 10000.")
    if scenarios and (rest := 1 - sum(each.probability for each in scenarios)) > 1e-9:
        warnings.append(f"The scenarios leave a probability of {rest:.3g}, which is taken to end without flooding.")
    if needed.probability == 1:
        warnings.append("Even a slide every year would meet the norm, so there is no β and no damage factor.")
    return warnings


def _number(text: str, flag: str) -> float:
    """A number, or a fraction such as 1/10000."""
    top, slash, bottom = text.partition("/")
    if len(bottom.strip().partition(".")[2]) == 3 and bottom.strip().endswith("00"):
        raise InputError(f"{flag} {text}: the point may be meant for thousands. Write it as in 1/10000.")
    try:
        return float(top) / float(bottom) if slash else float(top)
    except (ValueError, ZeroDivisionError):
        raise InputError(f"{flag}: '{text}' is no number. Write it as in 0.0001, 1e-4 or 1/10000.") from None


def _numbers(**texts: str | None) -> dict[str, float]:
    """The options that were given, as numbers."""
    return {name: _number(text, "--" + name.replace("_", "-")) for name, text in texts.items() if text is not None}


def _scenario(text: str) -> "Scenario":
    from reliab.assessment.requirements import Scenario

    if len(parts := text.split(":")) != 3:
        raise InputError(f"--scenario {text}: write probability:repair days:critical level, as in 0.2:14:10.")
    return Scenario(*(_number(part, "--scenario") for part in parts))


def _curve(texts: list[str]) -> dict[float, float]:
    curve = {}
    for text in texts:
        if len(parts := text.split("=")) != 2:
            raise InputError(f"--exceedance {text}: write level=probability per year, as in 10=1/50.")
        level, probability = (_number(part, "--exceedance") for part in parts)
        if level in curve:
            raise InputError(f"--exceedance gives the level {level:g} twice. Keep one.")
        curve[level] = probability
    return curve
