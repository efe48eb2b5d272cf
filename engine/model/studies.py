"""The records of studies: questions that solve other models many times."""

from typing import Annotated, ClassVar

from .fields import Field, Record, Refers, Value, a_count, a_probability, a_rate
from .project import Model
from .voting import Unit

Studied = Annotated[str, Field("Model", "The model that is studied.", refers=Refers.MODEL)]
ResultKey = Annotated[str, Field("Result", "The figure that is watched.")]
Varied = Annotated[str, Field("Parameter", "The parameter that is varied.", refers=Refers.PARAMETER)]
Low = Annotated[Value | None, Field("From", "The least value, in the parameter's unit.", formula=True)]
High = Annotated[Value | None, Field("To", "The greatest value, in the parameter's unit.", formula=True)]


class Range(Record, frozen=True, kw_only=True):
    """The values that a parameter takes."""

    parameter: Varied = ""
    low: Low = None
    high: High = None
    points: Annotated[Value, a_count("Points", "How many values to try.", low=2, high=10_000)] = 11
    spacing: Annotated[
        str,
        Field(
            "Spacing",
            "How the values are spread.",
            choices={"linear": "Equal steps", "log": "Equal factors", "whole": "Whole numbers"},
        ),
    ] = "linear"


class Sweep(Model, frozen=True, kw_only=True, tag="sweep"):
    title: ClassVar[str] = "Sweep"
    solver: ClassVar[str] = "studies.sweep"

    model: Studied = ""
    result: ResultKey = "unreliability"
    x: Annotated[Range | None, Field("Parameter", "What runs along the plot.")] = None
    y: Annotated[Range | None, Field("Second parameter", "Gives a family of curves or a heat map.")] = None


class GoalSeek(Model, frozen=True, kw_only=True, tag="goal-seek"):
    title: ClassVar[str] = "Goal seek"
    solver: ClassVar[str] = "studies.goal_seek"

    model: Studied = ""
    find: Annotated[
        str,
        Field(
            "Find",
            "Which of the values that meet the target is wanted.",
            choices={"least": "The least value", "greatest": "The greatest value"},
        ),
    ] = "least"
    parameter: Varied = ""
    low: Low = None
    high: High = None
    whole: Annotated[bool, Field("Whole numbers", "The parameter counts things.")] = False
    result: ResultKey = "reliability"
    must_be: Annotated[
        str,
        Field(
            "Must be",
            "On which side of the target the result must lie.",
            choices={"at-least": "At least", "at-most": "At most"},
        ),
    ] = "at-least"
    target: Annotated[Value | None, Field("Target", "The level that the result must meet.", formula=True)] = None


class Comparison(Model, frozen=True, kw_only=True, tag="compare"):
    title: ClassVar[str] = "Comparison"
    solver: ClassVar[str] = "studies.compare"

    models: Annotated[tuple[str, ...], Field("Models", "The models to compare.", refers=Refers.FALLIBLE)] = ()
    rank_by: Annotated[
        str,
        Field("Rank by", "What decides the order.", choices={"reliability": "Reliability", "mttf": "MTTF"}),
    ] = "reliability"


class Sensitivity(Model, frozen=True, kw_only=True, tag="sensitivity"):
    title: ClassVar[str] = "Sensitivity"
    solver: ClassVar[str] = "studies.sensitivity"

    model: Studied = ""
    result: ResultKey = "unreliability"
    change: Annotated[
        Value, a_probability("Change", "How far each parameter is moved, up and down.", positive=True)
    ] = "20 %"
    parameters: Annotated[
        tuple[str, ...], Field("Parameters", "Those to move.", refers=Refers.PARAMETER, default="all")
    ] = ()


class StructureSearch(Model, frozen=True, kw_only=True, tag="structure-search"):
    title: ClassVar[str] = "Structure search"
    solver: ClassVar[str] = "studies.structure_search"

    unit: Unit = ""
    units: Annotated[Value | None, a_count("Units", "The most units that a structure may take.", low=1)] = None
    voter_rate: Annotated[Value, a_rate("Voter failure rate", "How often a voter fails.")] = 0
    goal: Annotated[
        str,
        Field("Goal", "What decides the order.", choices={"reliability": "Reliability", "mttf": "MTTF"}),
    ] = "reliability"
