"""What the pages look like. Nothing here holds state or solves a bond."""
