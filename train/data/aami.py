"""The five classes of heartbeat of ANSI/AAMI EC57, and the WFDB annotation symbols that belong to each."""

CLASSES = ("N", "S", "V", "F", "Q")
_SYMBOLS = ("NLRBejn", "AaJS", "VEr", "F", "/fQ?")

CLASS_OF = {symbol: index for index, symbols in enumerate(_SYMBOLS) for symbol in symbols}
NOT_BEATS = frozenset("[]!x()ptu`'^|~+sT*D=\"@")
"""Symbols for rhythms, waves, noise and comments."""
