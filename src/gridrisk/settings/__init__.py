"""The contents of `study.toml`, one module for each section."""

from pydantic import Field

from gridrisk.settings.calibration import CalibrationSettings
from gridrisk.settings.capacity import CapacitySettings
from gridrisk.settings.decisions import PlanSettings, TrustSettings, WhatIfSettings
from gridrisk.settings.faulttree import FaultTreeSettings
from gridrisk.settings.lightning import LightningSettings
from gridrisk.settings.loads import VoltageSettings
from gridrisk.settings.log import LogSettings
from gridrisk.settings.operation import (
    AlertSettings,
    DownloadSettings,
    ExecutionSettings,
    ResultsSettings,
    ScheduleSettings,
)
from gridrisk.settings.outlook import OutlookSettings
from gridrisk.settings.register import RegisterSettings
from gridrisk.settings.supply import SupplySettings
from gridrisk.settings.wear import WearSettings
from gridrisk.settings.weather import WeatherSettings

__all__ = ["Settings"]


class Settings(RegisterSettings):
    """Everything that `study.toml` can set."""

    name: str = ""
    """The study's title; the folder's name if empty."""
    currency: str = "EUR"
    """The unit of every cost. It is a label: nothing is converted."""
    seed: int = Field(default=0, ge=0)
    """The seed of every simulation."""
    load_growth_percent_per_year: float = Field(default=0, ge=-20, le=20)
    """How fast every load grows over the years of the plan."""

    weather: WeatherSettings = WeatherSettings()
    wear: WearSettings = WearSettings()
    lightning: LightningSettings = LightningSettings()
    faulttree: FaultTreeSettings = FaultTreeSettings()
    supply: SupplySettings = SupplySettings()
    capacity: CapacitySettings = CapacitySettings()
    voltage: VoltageSettings = VoltageSettings()
    log: LogSettings = LogSettings()
    calibration: CalibrationSettings = CalibrationSettings()
    outlook: OutlookSettings = OutlookSettings()
    whatif: WhatIfSettings = WhatIfSettings()
    plan: PlanSettings = PlanSettings()
    trust: TrustSettings = TrustSettings()
    schedule: ScheduleSettings = ScheduleSettings()
    downloads: DownloadSettings = DownloadSettings()
    results: ResultsSettings = ResultsSettings()
    alerts: AlertSettings = AlertSettings()
    execution: ExecutionSettings = ExecutionSettings()
