"""What follows from a solved bond: risk, boundaries, curves and matched barriers."""
