"""company.toml, validated into immutable values."""

from .bases import Assumed
from .classes import Classes
from .company import SETTINGS_FILE, Company
from .parsing import SettingError, parse, read_text
from .plans import Plan
from .written import WrittenSettings, read_settings

__all__ = [
    "SETTINGS_FILE",
    "Assumed",
    "Classes",
    "Company",
    "Plan",
    "SettingError",
    "WrittenSettings",
    "parse",
    "read_settings",
    "read_text",
]
