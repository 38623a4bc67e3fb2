"""Operators: each reads its arguments, calls `scene` and `solvers`, and reports."""
