"""The version of the package, which every stored result names."""

__version__ = "0.2.0"
