"""What channels measure: their sensors, their units, and how two lists of them line up."""
