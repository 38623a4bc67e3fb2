"""Driving a character from moment to moment: by the keyboard, or by keyed speed and facing."""
