"""Which of a rig's bones are its hips, legs, arms and head."""

from .check import check_map
from .search import find_bones
from .tree import anatomical_parents

__all__ = ["anatomical_parents", "check_map", "find_bones"]
