"""Still pictures of motion, rendered in a scene of their own so that the user's stays as it was."""

from .sheet import VIEWS, contact_sheet
from .strobe import strobe

__all__ = ["VIEWS", "contact_sheet", "strobe"]
