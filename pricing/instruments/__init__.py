"""Claims built on a scenario's bond: options, a put on its spread and a floating-rate note.

Wong and Hodges propose all three. They are valued on the lattice, under its decision rules.
"""
