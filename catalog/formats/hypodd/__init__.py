"""The files of hypoDD and ph2dt (Waldhauser, 2001)."""
