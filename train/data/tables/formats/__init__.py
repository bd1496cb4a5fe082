"""Kinds of text that become a plain table before they are parsed."""
