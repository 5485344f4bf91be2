"""A network's components, which remember what was read of them so that the rest can be listed."""

import re
from collections.abc import Container, Iterator
from typing import Any

import numpy as np
import pandas as pd

from networks.importers.pypsa.inward.clock import Clock
from networks.importers.pypsa.ledger import Ledger

SIZED = ("Generator", "StorageUnit", "Store", "Line", "Transformer", "Link", "Process")
KINDS = ("Bus", "Carrier", "Load", *SIZED, "GlobalConstraint")
_NOMINAL = {"Line": "s_nom", "Transformer": "s_nom", "Store": "e_nom"}
# These play no part in PyPSA's linear optimum, or only through values that are read.
_IDLE = re.compile(
    r"name|type|carrier|control|unit|location|color|nice_name|weight|q_set|v_nom|v_mag_pu_\w+|[rxgb]|length"
    r"|terrain_factor|num_parallel|tap_\w+|active|build_year|lifetime|overnight_cost|discount_rate|fom_cost"
    r"|capital_cost|cyclic_delay\d*"
)


class Asset:
    def __init__(self, component: "Component", name: str, values: dict[str, Any]) -> None:
        self.kind, self.name, self._values, self._component = component.kind, name, values, component
        self._read: set[str] = set()
        self.taken = self.dropped = False
        self.nominal = _NOMINAL.get(self.kind, "p_nom")
        self.extendable = bool(values.get(f"{self.nominal}_extendable"))
        self.ever_active = bool(values.get("active", True) and self.active().any())

    def __getitem__(self, attribute: str) -> Any:
        self._read.add(attribute)
        return self._values[attribute]

    def get(self, attribute: str, default: Any = None) -> Any:
        return self[attribute] if attribute in self._values else default

    def ignore(self, *attributes: str) -> None:
        """Attributes that make no difference to this asset."""
        self._read.update(attributes)

    def series(self, attribute: str) -> np.ndarray:
        """By hour, or one value if it never changes."""
        self._read.add(attribute)
        return self.peek(attribute)

    def peek(self, attribute: str) -> np.ndarray:
        """The same, for a look that carries nothing over."""
        static, frame = self._values.get(attribute, np.nan), self._component.dynamic.get(attribute)
        if frame is None or self.name not in frame:
            return np.array([static], float)
        values = self._component.clock.hourly(frame[self.name].to_numpy(float))
        values = np.where(np.isnan(values), static, values)
        return values[:1] if (values == values[0]).all() else values

    def number(self, attribute: str) -> float:
        """For what cannot vary in a case."""
        values = self.series(attribute)
        if len(values) > 1 and not np.isnan(values).all():
            self.changed(f"`{attribute}` that varies in time is its mean")
        return float(np.nanmean(values))

    def active(self) -> np.ndarray:
        """By period, whether it is in service."""
        clock, built = self._component.clock, self.get("build_year", 0)
        serving = (built <= clock.years) & (clock.years < built + self.get("lifetime", np.inf))
        return serving if clock.invests else np.ones(1, bool)

    def ports(self) -> list[str]:
        buses = (bus for key, bus in self._values.items() if re.fullmatch(r"bus\d*", key))
        return [bus for bus in buses if isinstance(bus, str) and bus]

    def changed(self, what: str) -> None:
        self._component.ledger.changed(f"{self.kind} {what}", self.name)

    def restated(self, what: str) -> None:
        self._component.ledger.restated(f"{self.kind} {what}", self.name)

    def leave_out(self, why: str) -> None:
        self._component.ledger.left_out(f"each {self.kind} {why}", self.name)
        self.drop()

    def drop(self) -> None:
        self.taken = self.dropped = True
        self._read.update(self._values, self._component.dynamic)

    def unusual(self, skipped: Container[str] = ()) -> Iterator[str]:
        """The attributes that bear on the optimum and are not at their defaults."""
        for attribute, default in self._component.defaults.items():
            if attribute in skipped or attribute not in self._values:
                continue
            varies = attribute in self._component.dynamic
            values = self.peek(attribute) if varies else [self._values[attribute]]
            usual = pd.isna(values) if pd.isna(default) or default == "" else np.equal(values, default)
            if not np.all(usual | (np.asarray(values, object) == "")):
                yield attribute

    def list_unread(self) -> None:
        for attribute in self.unusual(self._read):
            self._component.ledger.left_out(f"{self.kind} `{attribute}`", self.name)


class Component:
    """The assets of one kind that are ever in service."""

    def __init__(self, network: Any, kind: str, clock: Clock, ledger: Ledger) -> None:
        own = network.c[kind]
        self.kind, self.clock, self.ledger, self.dynamic = kind, clock, ledger, own.dynamic
        inputs = own.defaults.loc[own.defaults["status"].str.startswith("Input"), "default"]
        self.defaults = {name: default for name, default in inputs.items() if not _IDLE.fullmatch(name)}
        static = own.static
        if "capital_cost" in own.defaults.index and len(static):
            static = static.assign(capital_cost=own.periodized_cost.to_numpy())
        self.assets = [Asset(self, name, values) for name, values in static.to_dict("index").items()]
        for asset in self.assets:
            if not asset.ever_active:
                ledger.restated(f"each {kind} that is never in service is not in the case", asset.name)
                asset.drop()
        extra = [str(name) for name in static.columns.difference(own.defaults.index) if len(static)]
        if limits := [name for name in extra if kind == "Bus" and name.startswith("nom_")]:
            ledger.left_out("the limits on capacity in Bus columns", *limits)
        if others := [name for name in extra if name not in limits and not re.fullmatch(r"\D+\d+", name)]:
            ledger.restated(f"{kind} columns that are not PyPSA's own are not copied", *others)
        for attribute, curves in own.piecewise.items():
            if len(curves.columns):
                ledger.left_out(f"{kind} piecewise `{attribute}`", *curves.columns.get_level_values(0))
