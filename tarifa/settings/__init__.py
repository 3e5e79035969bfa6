"""company.toml, validated into immutable values."""

from .bases import Assumed
from .classes import Classes
from .company import SETTINGS_FILE, Company, read_settings
from .parsing import SettingError, parse, read_text
from .plans import Plan

__all__ = [
    "SETTINGS_FILE",
    "Assumed",
    "Classes",
    "Company",
    "Plan",
    "SettingError",
    "parse",
    "read_settings",
    "read_text",
]
