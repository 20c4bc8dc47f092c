"""The contracts of a desktop, the focus and the guard. Each platform has a package of drivers."""
