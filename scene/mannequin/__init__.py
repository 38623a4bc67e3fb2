"""A jointed artist's mannequin with the standard adult's proportions."""

from .figure import MAX_HEIGHT, MIN_HEIGHT, add_mannequin

__all__ = ["MAX_HEIGHT", "MIN_HEIGHT", "add_mannequin"]
