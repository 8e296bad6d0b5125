"""The command `reliab requirement`."""

import math
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from reliab.base.errors import InputError
from reliab.cli.derived import saved
from reliab.cli.options import Json
from reliab.cli.output import answer
from reliab.display.blocks import Block, Line, Table, without_empty_columns

if TYPE_CHECKING:
    from reliab.assessment.requirements import Requirement, Scenario

_SHORT_TRAJECTORY = 100.0  # m; less was probably meant in km, and would give too lenient a requirement


class Mechanism(StrEnum):
    OUTER_SLOPE = "outer-slope"
    INNER_SLOPE = "inner-slope"
    PIPING = "piping"


def _option(metavar: str, description: str) -> Any:
    return typer.Option(metavar=metavar, help=description, show_default=False)


def requirement(
    max_probability: Annotated[str, _option("P", "The norm of the trajectory per year, such as 1/10000.")],
    mechanism: Annotated[Mechanism, typer.Option(help="Sets the defaults below.")] = Mechanism.OUTER_SLOPE,
    length_effect: Annotated[str | None, _option("N", "The length effect; or give --length.")] = None,
    length: Annotated[str | None, _option("L", "Of the trajectory in m, for N = 1 + a L / b.")] = None,
    a: Annotated[str | None, _option("SHARE", "The sensitive share of that length; 0.033, or 0.4 for piping.")] = None,
    b: Annotated[str | None, _option("METRES", "An independent stretch; 50, or 300 for piping.")] = None,
    omega: Annotated[str | None, _option("W", "The mechanism's share of the norm; 0.04, or 0.24 for piping.")] = None,
    conditional: Annotated[
        str | None, _option("P", "The probability of flooding given a slide; 0.1 for the outer slope, else 1.")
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
    result: Annotated[
        str | None, _option("FILE.json", "A result of `reliab solve --json`, for a verdict on its figure per year.")
    ] = None,
    factor_uplift: Annotated[str | None, _option("F", "For piping: a safety factor, for its β and a verdict.")] = None,
    factor_heave: Annotated[str | None, _option("F", "Likewise.")] = None,
    factor_sellmeijer: Annotated[str | None, _option("F", "Likewise, for backward erosion.")] = None,
    as_json: Json = False,
) -> None:
    """The requirement on one cross-section, and the safety factors that stand for it.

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

    factors = _numbers(factor_uplift=factor_uplift, factor_heave=factor_heave, factor_sellmeijer=factor_sellmeijer)
    _check_mechanism(mechanism, bool(factors), any((conditional, scenario, slide_probability)))

    given = requirements.USUAL[mechanism] | _numbers(omega=omega, conditional=conditional, a=a, b=b)
    stretches = {name: given.pop(name) for name in ("a", "b")}
    scenarios = [_scenario(text) for text in scenario or []]
    if exceedance:
        season = _numbers(season_days=season_days)
        given["conditional"] = requirements.flooding_given_slide(scenarios, _curve(exceedance), **season)
    if length_effect is None:
        factor = requirements.length_effect(**_numbers(length=length), **stretches)
    else:
        factor = _number(length_effect, "--length-effect")
    norm = _number(max_probability, "--max-probability")
    needed = requirements.requirement(norm, factor, **given)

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
    if mechanism is Mechanism.PIPING:
        figures, report = _piping(norm, needed, factor, factors)
        record |= {"damage_factor_mohr_coulomb": None, "damage_factor_cssm": None, **figures}
    elif slide_probability is not None:
        slide = _number(slide_probability, "--slide-probability")
        record["met"] = needed.is_met_by(slide)
        verdict = "meets" if record["met"] else "does not meet"
        flooding = slide * needed.conditional
        report.append(Line(f"A slide at {slide:.3g} per year (flooding: {flooding:.3g}) {verdict} the requirement."))
    if result is not None:
        if record["met"] is not None:
            raise InputError("give one thing to judge: --result, --slide-probability or safety factors.")
        record["met"], verdict_line = _verdict(needed, result)
        report.append(verdict_line)
    elif record["met"] is None and math.isfinite(needed.beta):
        report.append(Line(f"To design for it: reliab design PROBLEM --vary NAME --annual-beta {needed.beta:.3f}"))
    answer(as_json, frozen(record), [*report, *(Line(text, "warning") for text in record["warnings"])])


def _verdict(needed: "Requirement", file: str) -> tuple[bool, Line]:
    from reliab.core.result import Result

    if (result := saved(file, Result, "solve")) is None:
        raise InputError(f"--result {file}: give a file that ends in .json, from `reliab solve PROBLEM --json`.")
    met, period = needed.is_met_by(result), "per year" if result.annual else "(no events, so taken as per year)"
    verdict = "meets" if met else "does not meet"
    return met, Line(f"At {result.per_year().probability:.3g} {period}, it {verdict} the requirement.")


def _check_mechanism(mechanism: Mechanism, for_piping: bool, for_slides: bool) -> None:
    if for_piping and mechanism is not Mechanism.PIPING:
        raise InputError("these safety factors are those of piping. Add --mechanism piping.")
    if for_slides and mechanism is Mechanism.PIPING:
        raise InputError("--conditional, --scenario and --slide-probability are about slides. Leave them out.")


def _piping(
    norm: float, needed: "Requirement", length_effect: float, factors: dict[str, float]
) -> tuple[dict[str, Any], list[Block]]:
    """The factors that are required, and the β and the verdict for those given."""
    from scipy.special import ndtr

    from reliab.assessment.safety_factors import piping_beta, piping_factors

    required = piping_factors(norm, needed.beta)
    betas = {
        name: piping_beta(norm, **{name: factors[key]}) for name in required if (key := f"factor_{name}") in factors
    }
    record: dict[str, Any] = {f"factor_{name}": value for name, value in required.items()} | {"cross_section": None}
    head = [
        _figure("length effect N", length_effect),
        _probability("piping, per year, at most", needed.probability),
        _figure("β per year, at least", needed.beta),
    ]
    rows = [
        [
            name,
            f"{value:.3f}",
            *([f"{factors[f'factor_{name}']:.3f}", f"{betas[name]:.3f}"] if name in betas else ["", ""]),
        ]
        for name, value in required.items()
    ]
    report: list[Block] = [
        Table("Requirement for one cross-section", ["", "", ""], head),
        without_empty_columns(Table("Safety factors: one is enough", ["", "at least", "given", "β"], rows)),
    ]
    if betas:
        beta = max(betas.values())
        found = {"beta": beta, "probability": float(ndtr(-beta))} | {f"beta_{name}": betas[name] for name in betas}
        record |= {"cross_section": found, "met": beta >= needed.beta}
        verdict = "meets" if record["met"] else "does not meet"
        report.append(Line(f"At β = {beta:.3f} ({found['probability']:.3g} per year), it {verdict} the requirement."))
    return record, report


def _probability(name: str, value: float) -> list[str]:
    return [name, f"{value:.3g}", f"1/{1 / value:,.0f}" if 1e-12 < value <= 0.1 else ""]


def _figure(name: str, value: float) -> list[str]:
    return [name, f"{value:.3f}" if math.isfinite(value) else "-", ""]


def _table(needed: "Requirement", length_effect: float) -> Table:
    rows = [
        _figure("length effect N", length_effect),
        _probability("flooding by a slide, per year, at most", needed.flooding_probability),
        _probability("flooding given a slide", needed.conditional),
        _probability("a slide, per year, at most", needed.probability),
        _figure("β per year, at least", needed.beta),
        _figure("damage factor, Mohr-Coulomb", needed.damage_factor_mohr_coulomb),
        _figure("damage factor, CSSM", needed.damage_factor_cssm),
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
    from reliab.assessment.requirements import number_from

    try:
        return number_from(text)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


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
