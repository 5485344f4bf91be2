"""The keys of `case.yaml`, each declared once with its default and meaning."""

import re
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, NonNegativeFloat, field_validator

from networks.hydro.units import FlowUnit, VolumeUnit

Form = Literal["quadratic", "linear", "flow"]
FORMS: tuple[Form, ...] = ("quadratic", "linear", "flow")  # most detailed first
YEAR_SPAN = re.compile(r"(\d{4}) ?(?:[-–]|to) ?(\d{4})")


class _Strict(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True)


class Years(_Strict):
    """The horizon: its first calendar year, and the number of years."""

    first: int
    count: int = Field(ge=1)


class Units(_Strict):
    """The units of water in which the case is written."""

    volume: VolumeUnit
    flow: FlowUnit


class Weather(_Strict):
    """One weather scenario, whose probability is in proportion to its `weight`.

    `year` is the year to read from every series file that has several. `years` gives one for a named series.
    """

    weight: float = Field(default=1, ge=0)
    year: int | None = None
    years: dict[str, int] = Field(default_factory=dict)


class Settings(_Strict):
    """The validated keys of `case.yaml`."""

    format: Literal[1] = Field(description="the version of the case format")
    name: str = Field("", description="shown in results; the folder's name if left out")
    years: Years = Field(description="the horizon, such as `{first: 2025, count: 20}` or `2025-2044`")
    periods: tuple[int, ...] = Field(
        (), description="model only these years, each standing for those up to the next: `[2025, 2030, 2040]`"
    )
    accounting: Literal["rental", "vintage"] = Field(
        "rental", description="`rental` or `vintage`: how capital is paid for"
    )
    weather: dict[str, Weather] = Field(
        default_factory=dict, description="several weathers for one plan: `{dry: {year: 2001, weight: 2}}`"
    )
    year_hours: float = Field(8760, gt=0, description="real hours that one modelled year stands for")
    discount_rate: float = Field(0.07, ge=0, lt=1, description="per year, as a fraction")
    value_of_lost_load: float = Field(5000, gt=0, description="$/MWh")
    carbon_price: NonNegativeFloat | dict[int, NonNegativeFloat] = Field(
        0, description="$/t; a number, or by year, such as `{2025: 0, 2035: 58}`"
    )
    retirement_cost_share: float = Field(0.05, ge=0, description="of a year's capacity cost, per MW retired")
    loss_segments: int = Field(3, ge=1, description="straight pieces in a line's loss curve")
    standard_shortfall_cost: float = Field(500, ge=0, description="$/MWh by which a standard is missed")
    water_shortfall_cost: float | None = Field(None, ge=0, description="$ per unit of volume missed")
    reserve_shortfall_cost: float = Field(1000, ge=0, description="$ per MW of reserve missed for an hour")
    carbon_shortfall_cost: float = Field(1000, ge=0, description="$/t above a cap or a budget")
    margin_shortfall_cost: float = Field(1e6, ge=0, description="$ per MW of margin missed for a year")
    units: Units | None = Field(None, description="of water, such as `{volume: acre-ft, flow: cfs}`")
    production: Form = Field("linear", description="the form of the dams' production function")
    series_years: dict[str, int] = Field(
        default_factory=dict, description="the year of a series file that the first model year reads"
    )
    description: str = Field(
        "", description="a remark that every run repeats, such as where the data are from"
    )
    time_zone: str | None = Field(
        None,
        description="the model's clock is this zone's standard time, such as `America/Denver` or `UTC-7`",
    )
    series_time_zones: dict[str, str] = Field(
        default_factory=dict, description="the clock of a series file, such as `{load: America/Denver}`"
    )
    series_labels: dict[str, Literal["start", "end"]] = Field(
        default_factory=dict, description="`{load: end}` if a file's times mark the end of each step"
    )
    series_gaps: dict[str, Literal["interpolate", "hold", "zero"]] = Field(
        default_factory=dict, description="how to fill a file's gaps: `interpolate`, `hold` or `zero`"
    )
    decimal_mark: Literal[".", ","] | None = Field(
        None, description='`"."` or `","`, for a file whose numbers could be read either way'
    )
    date_order: Literal["day-first", "month-first", "year-first"] | None = Field(
        None,
        description="`day-first`, `month-first` or `year-first`, for dates that could be read either way",
    )
    encoding: str | None = Field(
        None, description="of tables that are not Unicode, such as `cp1250`; Windows-1252 if left out"
    )

    @field_validator("years", mode="before")
    @classmethod
    def _spanned(cls, value: Any) -> Any:
        span = YEAR_SPAN.fullmatch(value.strip()) if isinstance(value, str) else None
        return {"first": int(span[1]), "count": int(span[2]) - int(span[1]) + 1} if span else value

    @field_validator("periods", mode="before")
    @classmethod
    def _listed(cls, value: Any) -> Any:
        """A workbook's cell holds the list as text."""
        return re.findall(r"[^][,;\s]+", value) if isinstance(value, str) else value


# These say how the files were saved. They have no effect once a case is read.
READING_KEYS = (
    "series_years",
    "series_time_zones",
    "series_labels",
    "series_gaps",
    "decimal_mark",
    "date_order",
    "encoding",
)
