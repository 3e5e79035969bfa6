"""company.toml, validated into immutable values."""

from .company import SETTINGS_FILE, Company
from .parsing import SettingError, parse, read_text
from .plans import Assumed, Plan

__all__ = ["SETTINGS_FILE", "Assumed", "Company", "Plan", "SettingError", "parse", "read_text"]
